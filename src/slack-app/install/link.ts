import { type Config, destinationNamed } from '../../config/config.js';
import { installLinkRecord, LIFETIME, linkIdOf } from '../../records/kinds/installs.js';
import type { Records } from '../../records/records.js';
import { HookpostError } from '../../support/errors.js';
import { randomToken } from '../../support/hash.js';

/** Writing to the queue is the proof of being the owner: without a link from here, no install starts. */
export async function createInstallLink(
  config: Config,
  records: Records,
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
  await records.put(installLinkRecord(linkIdOf(token)), {
    destination,
    baseUrl,
    expiresAt: Date.now() + LIFETIME,
  });
  return `${baseUrl}/slack/install?token=${token}`;
}
