// The captcha keys with which a token has last passed, as a hash. It never expires.
import type { Captcha } from '../../config/sections/captcha.js';
import { fingerprint } from '../../support/hash.js';
import type { RecordKind, Records } from '../records.js';
import { fields, optionalText, parse } from '../schema.js';

const schema = fields({ passedWith: optionalText });

const CAPTCHA: RecordKind<{ passedWith?: string }> = {
  id: 'captcha',
  read: (stored) => parse(schema, stored),
  isCached: true,
};

const hashOf = ({ secret, siteKey }: Captcha) => fingerprint(`${secret} ${siteKey}`);

export async function hasPassed(records: Records, keys: Captcha): Promise<boolean> {
  const isOfKeys = ({ passedWith }: { passedWith?: string }) => passedWith === hashOf(keys);
  return isOfKeys(records.lastKnown(CAPTCHA)) || isOfKeys(await records.read(CAPTCHA));
}

export async function notePassed(records: Records, keys: Captcha): Promise<void> {
  if (!(await hasPassed(records, keys))) await records.change(CAPTCHA, () => ({ passedWith: hashOf(keys) }));
}
