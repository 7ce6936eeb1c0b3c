// The floor: a bare listener that posts at once and records nothing.
import { Firestore } from 'firebase-admin/firestore';
import { request } from 'undici';

const db = new Firestore({ projectId: process.env.FIREBASE_PROJECT_ID });

db.collection('messages').onSnapshot((snapshot) => {
  for (const { doc } of snapshot.docChanges()) {
    request(process.env.SLACK_WEBHOOK_URL, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ text: doc.get('payload.message') }),
    }).then(({ body }) => body.dump());
  }
});
