// Honeypots, and telling a bot that fills one in from a browser that does.

import { isFilledIn, roleOf } from '../messages/forms/services.js';
import { inputsOf, type Written } from '../messages/inputs.js';
import { addressesOf, isAskedOfPeople, isMessage } from '../messages/sender.js';
import type { MessageType } from '../messages/type.js';
import type { Verdict } from '../queue/marks.js';
import { plainSpelling } from './words.js';

/** No browser fills in a longer text. */
const LONGEST_FILLED_IN = 300;

const BY_BOT: Verdict = { by: 'honeypot' };
const BY_BROWSER: Verdict = {
  by: 'honeypot',
  reason: "a honeypot input has the sender's own details, as when a browser fills it in",
};

export function judgeHoneypots(message: Written, type: MessageType): Verdict | undefined {
  const filled = (message.extra ?? []).filter(
    ({ name, value }) => roleOf(type, name, value) === 'honeypot' && isFilledIn(value),
  );
  if (!filled.length) return undefined;
  const isOwnDetail = testForOwnDetails(message, type);
  return filled.every(({ value }) => value.length <= LONGEST_FILLED_IN && isOwnDetail(value))
    ? BY_BROWSER
    : BY_BOT;
}

/** The owner hears of all spam but that of a bot which has given itself away. */
export function isWorthTelling(verdict: Verdict): boolean {
  return verdict !== BY_BOT;
}

/** A browser may fill in the whole name where the visitor typed a part of it, or gave only their address. */
function testForOwnDetails(message: Written, type: MessageType): (value: string) => boolean {
  const inputs = inputsOf(message, type).filter(
    ({ hidden, value }) => !hidden && value.length <= LONGEST_FILLED_IN,
  );
  const asked = inputs.filter((input) => isAskedOfPeople(input) && !isMessage(input));
  const known = new Set([...asked.map(({ value }) => value), ...addressesOf(inputs)].flatMap(wordsOf));
  return (value) => {
    const words = wordsOf(value);
    return words.length > 0 && words.filter((word) => known.has(word)).length >= words.length / 2;
  };
}

/** Many people share the domain of an address, so it says nothing. */
function wordsOf(text: string): string[] {
  return plainSpelling(text.replace(/@\S*/, '')).match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}
