// A Firebase account for the length of the test, made as the browser script makes one.
import type { Environment } from '../../../config/environment.js';
import { isRecord, parseJson } from '../../../support/text/json.js';
import { excerpt } from '../../../support/text/text.js';
import { type Check, fail } from '../check.js';
import { type Answer, describe, request } from '../http.js';

export interface Browser {
  env: Environment;
  apiKey: string;
  /** What a page's requests carry: its address and its App Check token. */
  headers: Record<string, string>;
}

export interface Account {
  uid: string;
  token: string;
}

export const APP_CHECK_CURE =
  "If App Check is enforced, copy the X-Firebase-AppCheck header from your page's requests, and give it with --app-check.";

const CURES: [cause: RegExp, cure: string][] = [
  [
    /ADMIN_ONLY_OPERATION|OPERATION_NOT_ALLOWED/,
    'Turn on Authentication > Sign-in method > Anonymous, and leave sign-up on under Settings > User actions.',
  ],
  [
    /CONFIGURATION_NOT_FOUND|SERVICE_DISABLED/,
    'In the Firebase console, open Authentication, choose Get started, and turn on Anonymous.',
  ],
  [
    /API_KEY_INVALID|API key (not valid|expired)/,
    'Copy `apiKey` from Project settings > General > Your apps into data-api-key of your page.',
  ],
  [
    /REFERRER_BLOCKED/,
    "The key is restricted to some sites. Put yours first in relay.origins, and allow it in the key's restrictions.",
  ],
  [
    /API_KEY_\w+_BLOCKED/,
    "In the Google Cloud console, let the key's restrictions allow the Identity Toolkit and Token Service APIs.",
  ],
  [/App Check/, APP_CHECK_CURE],
  [/TOO_MANY_ATTEMPTS|QUOTA/, 'Firebase makes 100 accounts an hour for one address. Try again later.'],
];

function call({ env, apiKey, headers }: Browser, method: string, body: object): Promise<Answer> {
  const origin = env.authEmulator ? `http://${env.authEmulator}/` : 'https://';
  return request(
    env,
    `${origin}identitytoolkit.googleapis.com/v1/accounts:${method}?key=${encodeURIComponent(apiKey)}`,
    {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    },
  );
}

/** Anonymously, or with a custom token as a user of the site. */
export async function signIn(browser: Browser, customToken?: string): Promise<Account | Check> {
  const method = customToken ? 'signInWithCustomToken' : 'signUp';
  const answer = await call(browser, method, { returnSecureToken: true, token: customToken });
  const json = parseJson(answer.text);
  const token = isRecord(json) ? json.idToken : undefined;
  if (typeof token === 'string') return { token, uid: String(claimsOf(token).sub) };
  const what = customToken ? 'Sign-in' : 'Anonymous sign-in';
  const cure = CURES.find(([cause]) => cause.test(answer.text))?.[1];
  return fail(
    'sign-in',
    `${what} ${explain(answer)}.`,
    cure ?? 'Check the network and the web API key, and try again.',
  );
}

/** Resolves to whether it is gone. */
export async function deleteAccount(browser: Browser, { token }: Account): Promise<boolean> {
  return (await call(browser, 'delete', { idToken: token })).status === 200;
}

export function claimsOf(token: string): Record<string, unknown> {
  const claims = parseJson(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString());
  return isRecord(claims) ? claims : {};
}

/** The `error` of a reply from one of Google's APIs. */
export function errorOf({ text }: Answer): Record<string, unknown> {
  // A query's reply is a list.
  const [json] = [parseJson(text)].flat();
  return isRecord(json) && isRecord(json.error) ? json.error : {};
}

export function explain(answer: Answer): string {
  const { message } = errorOf(answer);
  return typeof message === 'string'
    ? `is refused: ${excerpt(message, 200).replace(/\.$/, '')}`
    : describe(answer);
}
