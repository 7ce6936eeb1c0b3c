import type { Environment } from '../../config/environment.js';
import { codeOf, HookpostError, messageOf } from '../../support/errors.js';

/** gRPC status codes. */
const [DEADLINE, NOT_FOUND, EXISTS, DENIED, QUOTA, PRECONDITION, UNAVAILABLE, UNAUTHENTICATED] = [
  4, 5, 6, 7, 8, 9, 14, 16,
];
const [CANCELLED, UNKNOWN, INTERNAL] = [1, 2, 13];

const KEY_CURE =
  'Set FIREBASE_SERVICE_ACCOUNT to a key from the Firebase console (Project settings, Service accounts, Generate new private key).';

export const TIMED_OUT = Object.assign(new Error('No answer in time.'), { code: DEADLINE });

/** A conditional write found the document changed, gone or already there. */
export function isConflict(error: unknown): boolean {
  const code = codeOf(error);
  if (code === NOT_FOUND || code === PRECONDITION)
    return !/database .*not exist|Datastore Mode/i.test(messageOf(error));
  return code === EXISTS;
}

/** A passing fault that the SDK does not retry for a commit, since the commit may have been applied. */
export function isPassing(error: unknown): boolean {
  const code = codeOf(error);
  return code === CANCELLED || code === UNKNOWN || code === INTERNAL;
}

export function missingCredentials(error: unknown, given: boolean): HookpostError {
  const offline = /ENOTFOUND|EAI_AGAIN|ECONN|ETIMEDOUT|ENETUNREACH/.test(messageOf(error));
  const message = !given
    ? `No credentials for Firestore were found. ${KEY_CURE}`
    : offline
      ? 'Cannot reach Google to check the credentials for Firestore. Check the network.'
      : `The credentials for Firestore are damaged, unreadable or revoked. ${KEY_CURE}`;
  return new HookpostError('QUEUE_UNAVAILABLE', message);
}

/** A Firestore error as its cause and its cure. */
export function explain(error: unknown, env: Environment): HookpostError {
  if (error instanceof HookpostError) return error;
  return new HookpostError('QUEUE_UNAVAILABLE', describe(error, env), { cause: error });
}

function describe(error: unknown, { firebaseProjectId: project, firestoreEmulator }: Environment): string {
  const code = codeOf(error);
  const text = messageOf(error);
  if (code === DEADLINE || code === UNAVAILABLE) {
    return firestoreEmulator
      ? `Cannot reach the Firestore emulator at ${firestoreEmulator}. Start it, or unset FIRESTORE_EMULATOR_HOST.`
      : `Cannot reach Firestore (project ${project}). Check the network and Firebase's status page.`;
  }
  if (code === PRECONDITION && /index/i.test(text)) {
    return 'Firestore lacks an index, or is still building it. Run `hookpost generate`, then `npx firebase-tools deploy --only firestore:indexes`.';
  }
  if (code === NOT_FOUND || /has not been used|disabled/.test(text)) {
    return `Project ${project} has no such Firestore database. Create it in the Firebase console, or correct FIREBASE_PROJECT_ID and queue.databaseId.`;
  }
  if (code === DENIED) {
    return `The credentials may not use Firestore in project ${project}. Check that the key is that project's, and has the role Cloud Datastore User.`;
  }
  if (code === UNAUTHENTICATED) return `Firestore refused the credentials. ${KEY_CURE}`;
  if (code === QUOTA)
    return `Firestore's quota for project ${project} is used up. It renews daily; billing lifts it.`;
  const summary = text.split('\n')[0]?.slice(0, 200) ?? '';
  return `Firestore failed: ${summary.replace(/[\s:.]+$/, '')}.`;
}
