// Stores a checked form: once however often it is sent, within its sender's throttle, and behind its guards against spam.
import { type Config, captchaTypes, originsSetting, relayFor, spaceForFiles } from '../../config/config.js';
import { factsOf } from '../../messages/files/attachment.js';
import type { IncomingFile } from '../../messages/files/uploads.js';
import type { Content } from '../../queue/message.js';
import { admit } from '../../queue/queue.js';
import type { Store } from '../../queue/store.js';
import { recordsOf } from '../../records/records.js';
import { codeOf } from '../../support/errors.js';
import type { Log } from '../../support/log.js';
import { networkOf } from '../../support/server/client-address.js';
import { RateLimit } from '../../support/server/rate-limit.js';
import { SECOND } from '../../support/units/duration.js';
import { CaptchaCheck, missingToken } from './guards/captcha/check.js';
import { isAllowedHost } from './guards/origins.js';
import { idFor, idForProof, idForToken, Repeats } from './guards/repeats.js';
import { type Form, SpamGuard } from './guards/spam/guard.js';
import { tooSoon } from './refusal.js';

/** A plain form has no key. Within this time, the same form from the same sender is a second click on Send. */
const SECOND_CLICK = 10 * SECOND;

export interface Arrival extends Form {
  files: IncomingFile[];
  /** The captcha's. */
  token: string | undefined;
  /** The visitor's, where it is known. */
  ip: string | undefined;
  isPlainForm: boolean;
}

export class Keeper {
  readonly #store: Store;
  readonly #config: Config;
  readonly #maxTotal: number;
  readonly #byUser: RateLimit;
  readonly #repeats: Repeats;
  readonly #spam: SpamGuard;
  readonly #captcha: CaptchaCheck | undefined;

  constructor(config: Config, store: Store, log: Log) {
    const { relay, types, env } = config;
    this.#store = store;
    this.#config = config;
    this.#maxTotal = spaceForFiles(config);
    this.#byUser = new RateLimit(1, relay.throttle);
    this.#repeats = new Repeats(store, SECOND_CLICK, 'relay');
    this.#spam = new SpamGuard(config, recordsOf(store), log);
    if (relay.captcha && captchaTypes({ types }).length)
      this.#captcha = new CaptchaCheck(relay.captcha, store, { proxy: env.proxy }, log);
  }

  /** Gives the message's id, or throws a refusal. */
  async keep(arrival: Arrival): Promise<string> {
    try {
      return await this.#keepOnce(arrival);
    } catch (error) {
      const hasSpentProof = arrival.proof && codeOf(error) === 'ID_TAKEN';
      if (!hasSpentProof) throw error;
      return this.#keepOnce({ ...arrival, proof: undefined });
    }
  }

  #keepOnce(arrival: Arrival): Promise<string> {
    const { request, type, content, files, proof, token, ip, isPlainForm } = arrival;
    const whole = files.length ? { ...content, files: files.map(factsOf) } : content;
    const keyedId = proof ? idForProof(proof, content) : idFor(request, content);
    const captcha = type.captcha && content.via !== 'server' && this.#captcha;
    if (captcha) {
      if (!token) throw missingToken();
      const id = keyedId ?? idForToken(token, whole);
      const has = (hostname: string) => isAllowedHost(hostname, request, relayFor(this.#config, type));
      const sites = { setting: originsSetting(type), has };
      const keep = (unverified?: string) => this.#admit(arrival, id, unverified);
      return this.#throttled(content, id, () => captcha.pass({ token, id, ip, sites }, keep));
    }
    const keep = (id: string | undefined) => this.#throttled(content, id, () => this.#admit(arrival, id));
    if (!isPlainForm || !ip || keyedId) return keep(keyedId);
    // Behind a proxy that the settings do not trust, all visitors have one address.
    const sender = [networkOf(ip), request.headers.get('x-forwarded-for'), request.headers.get('user-agent')];
    return this.#repeats.once([sender, whole], keep);
  }

  async #throttled({ uid }: Content, id: string | undefined, keep: () => Promise<string>): Promise<string> {
    const wait = uid === undefined ? 0 : this.#byUser.hit(uid);
    // Sending a stored message again is not a second message.
    if (wait && !(id && (await this.#store.get(id)))) throw tooSoon(wait);
    try {
      return await keep();
    } catch (error) {
      if (uid !== undefined && !wait) this.#byUser.forget(uid);
      throw error;
    }
  }

  #admit(arrival: Arrival, id: string | undefined, unverified?: string): Promise<string> {
    const { content, files } = arrival;
    const admission = { id, unverified, files, maxTotal: this.#maxTotal };
    return this.#spam.pass(
      arrival,
      async (spam) => (await admit(this.#store, content, { ...admission, spam })).id,
    );
  }
}
