// The careful loop: query the unread, post each, then mark it.
import { setTimeout as sleep } from 'node:timers/promises';
import { IncomingWebhook } from '@slack/webhook';
import { Firestore } from 'firebase-admin/firestore';

const db = new Firestore({ projectId: process.env.FIREBASE_PROJECT_ID });
const webhook = new IncomingWebhook(process.env.SLACK_WEBHOOK_URL);
const accepted = (text) =>
  webhook.send({ text }).then(
    () => true,
    () => false,
  );

for (const doc of (await db.collection('messages').where('read', '==', false).get()).docs) {
  while (!(await accepted(doc.get('payload.message')))) await sleep(1000);
  await doc.ref.update({ read: true });
}
await db.terminate();
