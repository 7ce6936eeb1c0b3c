// Who may open the inbox. Being able to write to the queue is the proof of being its owner.
import { type Config, isBilled } from '../config/config.js';
import { changeShared } from '../queue/change.js';
import type { Click } from '../queue/message.js';
import type { SharedStore } from '../queue/store.js';
import { remember } from '../support/async/remember.js';
import { fingerprint, randomToken } from '../support/hash.js';
import { DAY, MINUTE } from '../support/units/duration.js';
import { baseUrlOf } from '../support/url.js';
import { isGenuine, newToken, type Purpose } from './inbox-tokens.js';

const RECORD = 'inbox';

export const LASTS: Record<Purpose, number> = { link: 10 * MINUTE, session: 30 * DAY };

/** Of links, and of sessions. Past that, the oldest ends. */
const MOST_KEPT = 200;

/** The `by` of the owner, who unlike an operator has no name. */
export const OWNER = 'inbox';

/** A link that has not been used, or a browser that is signed in. */
export interface Pass extends Omit<Click, 'at'> {
  /** Of its token. */
  hash: string;
  expiresAt: number;
  /** The inbox's address as that browser has it, which a proxy may hide from the server. */
  url: string;
}

interface Passes extends Record<Purpose, Pass[]> {
  /** Signs the tokens. It never changes, and opens nothing by itself. */
  key: string;
}

export class SignIns {
  readonly #config: Config;
  readonly #shared: SharedStore;
  readonly #readKeyOnce = remember(() => this.#readKey());

  constructor(config: Config, shared: SharedStore) {
    this.#config = config;
    this.#shared = shared;
  }

  /** Reads the key, or makes the queue's first. Where reads are billed, that happens once. */
  key(): Promise<string> {
    return isBilled(this.#config) ? this.#readKeyOnce() : this.#readKey();
  }

  /** `url` is the address of the server, to which `/inbox` is added. */
  async createLink(url: string, who: Omit<Click, 'at'> = { by: OWNER }): Promise<string> {
    const inbox = `${baseUrlOf(url)}/inbox`;
    let token = '';
    await this.#change((passes) => {
      token = issue(passes, 'link', { by: who.by, name: who.name, url: inbox });
      return true;
    });
    return `${inbox}/sign-in?token=${token}`;
  }

  /** Uses nothing up. The pass of an operator who has been removed ends here. */
  async find(purpose: Purpose, token: string): Promise<Pass | undefined> {
    if (!(await isGenuine(token, purpose, () => this.key()))) return undefined;
    const passes = current((await this.#shared.get<Partial<Passes>>(RECORD))?.value);
    const hash = fingerprint(token);
    const pass = passes[purpose].find((each) => each.hash === hash);
    if (!pass || pass.by === OWNER || this.#config.slackApp.operators.includes(pass.by)) return pass;
    await this.#end(({ by }) => by === pass.by);
    return undefined;
  }

  /** Trades a link that `find` gave for a session's token. Of several tries at once, one gets it. */
  async signIn(link: Pass): Promise<string | undefined> {
    let token = '';
    const won = await this.#change((passes) => {
      if (!passes.link.some(({ hash }) => hash === link.hash)) return false;
      passes.link = passes.link.filter(({ hash }) => hash !== link.hash);
      token = issue(passes, 'session', link);
      return true;
    });
    return won ? token : undefined;
  }

  async signOut(pass: Pass): Promise<void> {
    await this.#end(({ hash }) => hash === pass.hash);
  }

  /** Ends the unused links too. Counts the browsers. */
  signAllOut(): Promise<number> {
    return this.#end(() => true);
  }

  async #end(ends: (pass: Pass) => boolean): Promise<number> {
    let count = 0;
    await this.#change((passes) => {
      count = passes.session.filter(ends).length;
      passes.session = passes.session.filter((pass) => !ends(pass));
      passes.link = passes.link.filter((pass) => !ends(pass));
      return true;
    });
    return count;
  }

  async #readKey(): Promise<string> {
    let key = '';
    await changeShared<Partial<Passes>>(this.#shared, RECORD, (stored) => {
      const passes = current(stored);
      key = passes.key;
      return key === stored?.key ? undefined : { value: passes };
    });
    return key;
  }

  /** `edit` changes the record in place, and says whether to save it. Resolves to that. */
  async #change(edit: (passes: Passes) => boolean): Promise<boolean> {
    const written = await changeShared<Partial<Passes>>(this.#shared, RECORD, (stored) => {
      const passes = current(stored);
      return edit(passes) ? { value: passes } : undefined;
    });
    return written !== undefined;
  }
}

/** The record without what has expired. */
function current(stored: Partial<Passes> = {}): Passes {
  const lasting = (passes: Pass[] | undefined) =>
    Array.isArray(passes) ? passes.filter((pass) => pass?.expiresAt > Date.now()) : [];
  const key = typeof stored.key === 'string' && stored.key ? stored.key : randomToken();
  return { key, link: lasting(stored.link), session: lasting(stored.session) };
}

function issue(passes: Passes, purpose: Purpose, holder: Omit<Pass, 'hash' | 'expiresAt'>): string {
  const expiresAt = Date.now() + LASTS[purpose];
  const token = newToken(passes.key, purpose, expiresAt);
  passes[purpose] = [...passes[purpose], { ...holder, hash: fingerprint(token), expiresAt }].slice(
    -MOST_KEPT,
  );
  return token;
}
