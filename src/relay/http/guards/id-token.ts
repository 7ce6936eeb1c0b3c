import type { Auth } from 'firebase-admin/auth';
import type { Environment } from '../../../config/environment.js';
import { withDeadline } from '../../../support/async/clock.js';
import { codeOf, messageOf } from '../../../support/errors.js';
import { refuse } from '../refusal.js';

export interface User {
  uid: string;
  signedIn: boolean;
}

async function authFor({ firebaseProjectId: projectId, authEmulator }: Environment): Promise<Auth> {
  // The SDK looks for the emulator nowhere but in the process's environment.
  if (authEmulator) {
    process.env.FIREBASE_AUTH_EMULATOR_HOST = authEmulator;
    process.env.METADATA_SERVER_DETECTION ??= 'none';
  }
  const [{ getApps, initializeApp }, { getAuth }] = await Promise.all([
    import('firebase-admin/app'),
    import('firebase-admin/auth'),
  ]);
  const name = `hookpost-${projectId}`;
  return getAuth(getApps().find((app) => app.name === name) ?? initializeApp({ projectId }, name));
}

/** The user behind a Firebase ID token, or undefined for a token that is not valid in this project. */
export async function verifyIdToken(env: Environment, token: string): Promise<User | undefined> {
  if (!env.firebaseProjectId || token.split('.').length !== 3) return undefined;
  try {
    const verifying = (await authFor(env)).verifyIdToken(token);
    const { uid, firebase } = await withDeadline(verifying, 8000);
    return { uid, signedIn: firebase?.sign_in_provider !== 'anonymous' };
  } catch (error) {
    const unreachable = /^Error (fetching public keys|while making request)/.test(messageOf(error));
    if (String(codeOf(error)).startsWith('auth/') && !unreachable) return undefined;
    throw refuse(503, 'UNAVAILABLE', 'The sign-in could not be checked just now. Please try again.');
  }
}
