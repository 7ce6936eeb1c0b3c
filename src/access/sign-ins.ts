// Who may open the inbox. Being able to write to the queue is the proof of being its owner.
import { type Config, isBilled } from '../config/config.js';
import { exactAddressOf } from '../messages/mailbox.js';
import { memberIn } from '../queue/marks.js';
import { changePasses, currentPasses, type Pass, SIGN_INS } from '../records/kinds/sign-ins.js';
import type { Records } from '../records/records.js';
import { keyIn } from '../records/signing-key.js';
import { fingerprint, signature } from '../support/hash.js';
import { DAY, MINUTE } from '../support/units/duration.js';
import { baseUrlOf } from '../support/url.js';
import { expiryOf, isGenuine, newToken, type Purpose } from './inbox-tokens.js';
import { asMember, asOwner, type Viewer } from './viewer.js';

export const LASTS: Record<Purpose, number> = { link: 10 * MINUTE, session: 30 * DAY };

/** The `by` of the owner, who unlike an operator has no name. */
export const OWNER = 'inbox';

/** A link or a cookie that is good, and whom it lets in under today's settings. */
export interface Admission {
  token: string;
  pass: Pass;
  viewer: Viewer;
}

export class SignIns {
  readonly #config: Config;
  readonly #records: Records;

  constructor(config: Config, records: Records) {
    this.#config = config;
    this.#records = records;
  }

  /** Reads the key, or makes the queue's first. Where reads are billed, that happens once. */
  async key(): Promise<string> {
    if (!isBilled(this.#config)) await this.#records.read(SIGN_INS);
    return keyIn(this.#records, SIGN_INS);
  }

  /** `url` is the address of the server, to which `/inbox` is added. */
  async createLink(url: string, viewer = asOwner({ by: OWNER })): Promise<string> {
    const { by, name } = viewer;
    const inbox = `${baseUrlOf(url)}/inbox`;
    let token = '';
    await changePasses(this.#records, (passes) => {
      token = newToken(passes.key, 'link', Date.now() + LASTS.link);
      passes.link.push(passFor(token, { by, name, email: emailMarkOf(viewer), url: inbox }));
      return true;
    });
    return `${inbox}/sign-in?token=${token}`;
  }

  /** Uses nothing up. The passes of an operator or a member who has been removed end here. */
  async find(purpose: Purpose, token: string): Promise<Admission | undefined> {
    if (!(await isGenuine(token, purpose, () => this.key()))) return undefined;
    const passes = currentPasses(await this.#records.read(SIGN_INS), Date.now());
    const hash = fingerprint(token);
    const pass = passes[purpose].find((each) => each.hash === hash);
    if (!pass) return undefined;
    const viewer = this.#viewerOf(pass);
    if (viewer) return { token, pass, viewer };
    await this.#end((each) => each.by === pass.by && !this.#viewerOf(each));
    return undefined;
  }

  /**
   * Trades a link's token for a session. `browser` is a secret of the browser that asks. That one gets the same
   * session again while the link lasts, since it may have missed the first answer. No other gets any.
   */
  async signIn(linkToken: string, browser: string): Promise<Admission | undefined> {
    if (!(await isGenuine(linkToken, 'link', () => this.key()))) return undefined;
    const key = await this.key();
    const expiresAt = expiryOf(linkToken) - LASTS.link + LASTS.session;
    const token = newToken(key, 'session', expiresAt, signature(key, `${linkToken} ${browser}`));
    const linkHash = fingerprint(linkToken);
    await changePasses(this.#records, (passes) => {
      const link = passes.link.find(({ hash }) => hash === linkHash);
      if (!link) return false;
      passes.link = passes.link.filter((each) => each !== link);
      passes.session.push(passFor(token, link));
      return true;
    });
    return this.find('session', token);
  }

  async signOut(pass: Pass): Promise<void> {
    await this.#end(({ hash }) => hash === pass.hash);
  }

  /** Ends the unused links too. Counts the browsers. */
  signAllOut(): Promise<number> {
    return this.#end(() => true);
  }

  /** A member with another address may be another person. */
  #viewerOf(pass: Pass): Viewer | undefined {
    const { slackApp, inbox } = this.#config;
    if (pass.by === OWNER || slackApp.operators.includes(pass.by)) return asOwner(pass);
    const member = inbox.members.get(memberIn(pass.by) ?? '');
    return member && emailMarkOf(member) === pass.email ? asMember(member) : undefined;
  }

  async #end(ends: (pass: Pass) => boolean): Promise<number> {
    let count = 0;
    await changePasses(this.#records, (passes) => {
      count = passes.session.filter(ends).length;
      passes.session = passes.session.filter((pass) => !ends(pass));
      passes.link = passes.link.filter((pass) => !ends(pass));
      return true;
    });
    return count;
  }
}

function emailMarkOf({ email }: Pick<Viewer, 'email'>): string | undefined {
  return email && fingerprint(exactAddressOf(email.address));
}

function passFor(token: string, holder: Omit<Pass, 'hash' | 'expiresAt'>): Pass {
  return { ...holder, hash: fingerprint(token), expiresAt: expiryOf(token) };
}
