// An anonymous Firebase account over REST. It is kept apart from the site's own sign-in, which it never touches.

import { call, JSON_TYPE, originOf } from '../call.js';
import { refused } from '../error.js';
import type { ClientOptions } from '../options.js';

interface Account {
  token: string;
  refreshToken: string;
  expiresAt: number;
}

type Tokens = Record<string, string> & { error?: { message: string } };

/** Returns a function that gives a valid ID token, and signs up the first time it is called. */
export function anonymousAccount({ projectId, apiKey, emulators }: ClientOptions) {
  const key = `hookpost:${projectId}`;
  const url = (host: string, method: string) =>
    `${emulators?.auth ? originOf(emulators.auth) : 'https:/'}/${host}.googleapis.com/v1/${method}?key=${apiKey}`;
  let account: Account | undefined;
  let renewing: Promise<string> | undefined;

  async function renew(appCheck: Record<string, string | null | undefined>): Promise<string> {
    const form =
      account && new URLSearchParams({ grant_type: 'refresh_token', refresh_token: account.refreshToken });
    let [body] = form ? await call<Tokens>(url('securetoken', 'token'), form, appCheck) : [];
    // The account may have been deleted since.
    if (!body || body.error) {
      [body] = await call<Tokens>(url('identitytoolkit', 'accounts:signUp'), '{"returnSecureToken":true}', {
        ...JSON_TYPE,
        ...appCheck,
      });
    }
    if (body.error) throw refused(`Anonymous sign-in: ${body.error.message}`);
    account = {
      token: (body.idToken ?? body.id_token) as string,
      refreshToken: (body.refreshToken ?? body.refresh_token) as string,
      // A token lasts an hour.
      expiresAt: Date.now() + 50 * 60_000,
    };
    try {
      localStorage.setItem(key, JSON.stringify(account));
    } catch {
      // Where storage is blocked, the account lasts as long as the page.
    }
    return account.token;
  }

  return async (appCheck: Record<string, string | null | undefined>, stale: boolean): Promise<string> => {
    try {
      account = JSON.parse(localStorage.getItem(key) ?? '');
    } catch {
      // Nothing is stored, or storage is blocked.
    }
    if (!stale && account && account.expiresAt > Date.now()) return account.token;
    renewing ??= renew(appCheck).finally(() => {
      renewing = undefined;
    });
    return renewing;
  };
}
