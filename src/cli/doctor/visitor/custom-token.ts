import { deleteApp, initializeApp } from 'firebase-admin/app';
import { getAuth } from 'firebase-admin/auth';
import type { Environment } from '../../../config/environment.js';
import { credentialOf } from '../../../queue/firestore/app.js';
import { withDeadline } from '../../../support/async/clock.js';
import { SECOND } from '../../../support/units/duration.js';

/** What signs a new user in who is not anonymous. Undefined if the credentials cannot sign one. */
export async function customTokenFor(env: Environment, uid: string): Promise<string | undefined> {
  // The SDK looks for the emulator nowhere but in the process's environment.
  if (env.authEmulator) process.env.FIREBASE_AUTH_EMULATOR_HOST = env.authEmulator;
  const credential = env.authEmulator ? {} : { credential: await credentialOf(env) };
  const app = initializeApp({ projectId: env.firebaseProjectId, ...credential }, uid);
  const signing = withDeadline(getAuth(app).createCustomToken(uid), 15 * SECOND);
  return signing.catch(() => undefined).finally(() => deleteApp(app));
}
