import { domainToASCII } from 'node:url';

export interface Mailbox {
  name: string;
  address: string;
}

/** No mail server takes a longer one. */
export const LONGEST_ADDRESS = 254;

/** What East Asian keyboards type for ASCII. */
const FULL_WIDTH = /[\uff01-\uff5e]/g;

/**
 * The spellings that reach one mailbox count as one: any letter case, any `+tag`, and any dots at Gmail. Letters that
 * only look alike do not. Text that is no address stays as it is.
 */
export function mailboxOf(address: string): string {
  const text = address.trim();
  // Normalising takes quadratic time.
  if (text.length > LONGEST_ADDRESS) return text;
  const plain = text.replace(FULL_WIDTH, (character) => character.normalize('NFKC')).normalize();
  const [, name, given] = /^([^@]*)@([^@\s/\\?#%:]+)$/.exec(plain.toLowerCase()) ?? [];
  if (name === undefined || given === undefined) return text;
  const domain = (domainToASCII(given) || given).replace(/^googlemail\.com$/, 'gmail.com');
  const untagged = name.replace(/(?<=^[^+].*?)\+.*/, '');
  return `${domain === 'gmail.com' ? untagged.replaceAll('.', '') : untagged}@${domain}`;
}

/** Narrower than `mailboxOf`: only letter case, and the two ways to spell a domain, do not count. */
export function exactAddressOf(address: string): string {
  return address
    .trim()
    .toLowerCase()
    .replace(/(?<=@)[^@]{1,254}$/, (domain) => domainToASCII(domain) || domain);
}
