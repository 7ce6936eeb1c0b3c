// The owner's rules: `block`, `allow` and `maxLinks`.
import type { Config } from '../config/config.js';
import { namesSenders } from '../config/sections/spam.js';
import { LONGEST_ADDRESS, mailboxOf } from '../messages/mailbox.js';
import type { Verdict } from '../queue/marks.js';
import { plural } from '../support/text/text.js';
import type { Signals } from './signals.js';
import { hasWord, plainSpelling } from './words.js';

/** Markup that names an address, and then shows it too, is one link. */
const LINK = /(?:https?:\/\/|(?<![\w./@-])www\.)(?:[^\s"'<>[\]]{1,500}["']?[>\]]https?:\/\/)?/gi;

/** Each maps the spelling that is compared to the one that the owner wrote. */
type Entries = Map<string, string>;

export class Rules {
  readonly #allowed: Entries;
  readonly #blocked: Entries;
  readonly #words: Entries;
  readonly #maxLinks: number;

  constructor({ allow, block, maxLinks = Infinity }: Config['spam']) {
    const bySpelling = (entries: string[], spell: (entry: string) => string): Entries =>
      new Map(entries.map((entry) => [spell(entry), entry]));
    this.#allowed = bySpelling(allow, mailboxOf);
    this.#blocked = bySpelling(block.filter(namesSenders), mailboxOf);
    this.#words = bySpelling(
      block.filter((entry) => !namesSenders(entry)),
      plainSpelling,
    );
    this.#words.delete('');
    this.#maxLinks = maxLinks;
  }

  /** Undefined when the rules have nothing to say. */
  judge(signals: Signals): Verdict | 'allowed' | undefined {
    return this.#judgeSender(signals) ?? this.#judgeWords(signals) ?? this.#judgeLinks(signals);
  }

  /** The entry that names the sender most closely decides, and of two that are the same, `allow`. */
  #judgeSender({ addresses }: Signals): Verdict | 'allowed' | undefined {
    // An undeclared input may be of any length, and listing its domains takes quadratic time.
    const mailboxes = addresses.filter(({ length }) => length <= LONGEST_ADDRESS).map(mailboxOf);
    for (const name of [...mailboxes, ...mailboxes.flatMap(domainsOf)]) {
      if (this.#allowed.has(name)) return 'allowed';
      const entry = this.#blocked.get(name);
      if (entry) return { by: 'block', reason: `its sender is blocked, by "${entry}"` };
    }
    return undefined;
  }

  #judgeWords({ typed }: Signals): Verdict | undefined {
    if (!this.#words.size) return undefined;
    const text = typed.map(({ value }) => plainSpelling(value)).join('\n');
    for (const [word, entry] of this.#words) {
      if (hasWord(text, word)) return { by: 'block', reason: `it has the blocked word "${entry}"` };
    }
    return undefined;
  }

  #judgeLinks(signals: Signals): Verdict | undefined {
    if (this.#maxLinks === Infinity) return undefined;
    const count = countLinks(signals);
    if (count <= this.#maxLinks) return undefined;
    return { by: 'links', reason: `it has ${plural(count, 'link')}, and the most is ${this.#maxLinks}` };
  }
}

/** A `url` field asks for a link, so it does not count. */
export function countLinks({ typed }: Signals): number {
  const unasked = typed.filter(({ field }) => field?.kind !== 'url');
  return unasked.reduce((sum, { value }) => sum + (value.match(LINK)?.length ?? 0), 0);
}

/** `@mail.example.com`, and then `@example.com`. */
function domainsOf(mailbox: string): string[] {
  const labels = mailbox.replace(/.*@/, '').split('.');
  return labels.map((_, index) => `@${labels.slice(index).join('.')}`);
}
