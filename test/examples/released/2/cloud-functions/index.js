// Needs the Blaze plan. Run `npx firebase-tools login`, then `npx firebase-tools init functions`, and choose
// JavaScript without ESLint. In the new folder, set "type": "module", and put this file, hookpost.yaml and
// Hookpost's tarball. Leave Hookpost's .env out, since a function's variables may not start with FIREBASE_. Then:
//   npm install ./hookpost-*.tgz
//   npx firebase-tools functions:secrets:set SLACK_WEBHOOK_URL --project PROJECT
//   npx firebase-tools deploy --only functions --project PROJECT
import { onDocumentCreated } from 'firebase-functions/firestore';
import { onSchedule } from 'firebase-functions/scheduler';
import { createPostman, loadConfig, openQueue } from 'hookpost';

const options = { secrets: ['SLACK_WEBHOOK_URL'], maxInstances: 1, timeoutSeconds: 300 };

/** @type {ReturnType<typeof open> | undefined} */
let opening;

async function open() {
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
