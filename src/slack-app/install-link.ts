import { type Config, destinationNamed } from '../config/config.js';
import type { SharedStore } from '../queue/store.js';
import { HookpostError } from '../support/errors.js';
import { fingerprint, randomToken } from '../support/hash.js';
import { MINUTE } from '../support/units/duration.js';

/** How long a link, and then the `state` that it leads to, may be used. */
export const LIFETIME = 10 * MINUTE;

export interface InstallLink {
  destination: string;
  baseUrl: string;
  expiresAt: number;
}

/** The queue keeps only the token's fingerprint. */
export const linkKey = (token: string) => `link:${fingerprint(token)}`;

/** Writing to the queue is the proof of being the owner: without a link from here, no install starts. */
export async function createInstallLink(
  config: Config,
  shared: SharedStore,
  destination: string,
  baseUrl: string,
): Promise<string> {
  if (!destinationNamed(config, destination).install) {
    throw new HookpostError(
      'INVALID_SETTINGS',
      `Destination "${destination}" needs "install: true" in place of its url.`,
    );
  }
  const token = randomToken();
  const value: InstallLink = { destination, baseUrl, expiresAt: Date.now() + LIFETIME };
  await shared.put({ key: linkKey(token), value, dueAt: value.expiresAt + LIFETIME });
  return `${baseUrl}/slack/install?token=${token}`;
}
