// In a folder from `firebase init functions` with "type": "module", beside hookpost.yaml and Hookpost's tarball:
//   npm install ./hookpost-*.tgz
//   firebase functions:secrets:set SLACK_WEBHOOK_URL
//   firebase deploy --only functions
import { onDocumentCreated } from 'firebase-functions/firestore';
import { onSchedule } from 'firebase-functions/scheduler';
import { createPostman, loadConfig, openQueue } from 'hookpost';

const options = { secrets: ['SLACK_WEBHOOK_URL'], maxInstances: 1, timeoutSeconds: 300 };

/** @type {ReturnType<typeof open> | undefined} */
let opening;

async function open() {
  // A function's own variables may not start with FIREBASE_.
  const config = await loadConfig({
    env: { ...process.env, FIREBASE_PROJECT_ID: process.env.GCLOUD_PROJECT },
  });
  return createPostman({ config, queue: await openQueue(config) });
}

async function deliver() {
  opening ??= open();
  await (await opening).runOnce();
}

/** Makes delivery prompt. */
export const onMessage = onDocumentCreated({ ...options, document: 'messages/{id}' }, deliver);

/** Makes it certain: retries, and any message whose event never came. */
export const everyMinute = onSchedule({ ...options, schedule: '* * * * *' }, deliver);
