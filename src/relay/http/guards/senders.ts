import type { Environment } from '../../../config/environment.js';
import type { MessageType } from '../../../messages/type.js';
import { safeEqual } from '../../../support/hash.js';
import { bearerOf } from '../../../support/server/bearer.js';
import { refuse } from '../refusal.js';
import { type User, verifyIdToken } from './id-token.js';

export function hasApiKey(request: Request, { apiKey }: Environment): boolean {
  const token = bearerOf(request);
  return apiKey !== undefined && token !== undefined && safeEqual(token, apiKey);
}

export function unauthorized(message: string) {
  return refuse(401, 'UNAUTHORIZED', message, { 'www-authenticate': 'Bearer' });
}

/** The Firebase user, if any, behind a request that lacks the API key. Refuses whoever may not send the type. */
export async function identify(
  request: Request,
  type: MessageType,
  env: Environment,
): Promise<User | undefined> {
  if (type.source) throw unauthorized(`This type takes signed events, at /in/${type.name}.`);
  if (type.senders === 'server') throw unauthorized('This type needs the API key as a bearer token.');
  if (!request.headers.has('authorization')) {
    if (type.senders === 'anyone') return undefined;
    throw unauthorized('Please sign in to send this.');
  }
  const user = await verifyIdToken(env, bearerOf(request) ?? '');
  if (!user) throw unauthorized('The token is not valid, or has expired.');
  if (type.senders === 'signed-in' && !user.signedIn)
    throw refuse(403, 'SIGN_IN_REQUIRED', 'Please sign in to send this.');
  return user;
}
