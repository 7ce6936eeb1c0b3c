import type { Environment } from '../../config/environment.js';
import { codeOf, HookpostError, messageOf } from '../../support/errors.js';

/** gRPC status codes. */
const [DEADLINE, NOT_FOUND, EXISTS, DENIED, QUOTA, PRECONDITION, UNAVAILABLE, UNAUTHENTICATED] = [
  4, 5, 6, 7, 8, 9, 14, 16,
];
const [CANCELLED, UNKNOWN, INVALID, ABORTED, OUT_OF_RANGE, INTERNAL] = [1, 2, 3, 10, 11, 13];

const KEY_CURE =
  'Set FIREBASE_SERVICE_ACCOUNT to a key from the Firebase console (Project settings, Service accounts, Generate new private key).';

export const TIMED_OUT = Object.assign(new Error('No answer in time.'), { code: DEADLINE });

/** A database that is missing, or in Datastore mode, answers with the codes of a failed precondition. */
export function blamesDatabase(message: string): boolean {
  return /database .*not exist|Datastore Mode/i.test(message);
}

/** A conditional write found the document changed, gone or already there. */
export function isConflict(error: unknown): boolean {
  const code = codeOf(error);
  if (code === NOT_FOUND || code === PRECONDITION) return !blamesDatabase(messageOf(error));
  return code === EXISTS;
}

/** Firestore will not take the request as it is: a document would be too large, for instance. */
export function isInvalid(error: unknown): boolean {
  return codeOf(error) === INVALID || codeOf(error) === OUT_OF_RANGE;
}

/** Takes the error as Firestore gave it, or as it was explained. */
export function lacksIndex(error: unknown): boolean {
  const given = error instanceof HookpostError ? error.cause : error;
  return codeOf(given) === PRECONDITION && /index/i.test(messageOf(given));
}

export function isOverQuota(error: unknown): boolean {
  return codeOf(error) === QUOTA;
}

/** Undefined for an error that another try will not mend. After any other, a commit may have been applied. */
export function passingKind(error: unknown): 'fault' | 'busy' | undefined {
  const code = codeOf(error);
  if (code === CANCELLED || code === UNKNOWN || code === INTERNAL || code === DEADLINE) return 'fault';
  return code === UNAVAILABLE || code === ABORTED || code === QUOTA ? 'busy' : undefined;
}

export function isTooLarge(error: unknown): boolean {
  return /size|too (big|large|many)|exceed|longer than|maximum/i.test(messageOf(error));
}

/** Why one document cannot be written. Firestore's own text may quote the document. */
export function whyUnwritable(error: unknown): string {
  return isTooLarge(error)
    ? "its document is too close to Firestore's limit of 1 MiB to take the postman's record"
    : `Firestore refuses to write its document (status ${codeOf(error)})`;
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
  if (lacksIndex(error)) {
    return `Firestore lacks an index, or is still building it. Run \`hookpost deploy\`; or by hand \`hookpost generate\`, then \`npx firebase-tools deploy --only firestore:indexes --project ${project}\`.`;
  }
  if (code === NOT_FOUND || /has not been used|disabled/.test(text)) {
    return `Project ${project} has no such Firestore database. Create it in the Firebase console, in the Standard edition, or with \`hookpost deploy\`. Or correct FIREBASE_PROJECT_ID and queue.databaseId.`;
  }
  if (code === DENIED) {
    return `The credentials may not use Firestore in project ${project}. Check that the key is that project's, and has the role Cloud Datastore User.`;
  }
  if (code === UNAUTHENTICATED) return `Firestore refused the credentials. ${KEY_CURE}`;
  if (code === QUOTA)
    return `Firestore's daily quota for project ${project} is used up. It renews each day; billing lifts it.`;
  const summary = text.split('\n')[0]?.slice(0, 200) ?? '';
  return `Firestore failed: ${summary.replace(/[\s:.]+$/, '')}.`;
}
