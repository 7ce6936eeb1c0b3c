// The ids that make a request which is sent again one message.
import type { Content } from '../../../queue/message.js';
import type { Store } from '../../../queue/store.js';
import { fingerprint } from '../../../support/hash.js';

/** A browser that guesses a server's id could write it to Firestore first, but never one with a "~". */
function idOf(text: string, via?: Content['via']): string {
  return (via === 'server' ? 's~' : '') + fingerprint(text).slice(0, 24);
}

/** The key is the id, so the queue's own uniqueness settles races and survives restarts. */
export function idFor(request: Request, { type, via, uid }: Content): string | undefined {
  const key = request.headers.get('idempotency-key');
  return key ? idOf(JSON.stringify([type, via, uid, key]), via) : undefined;
}

/** For an event that has an id from its sender. */
export function idForEvent(type: string, eventId: string, body = ''): string {
  return idOf(JSON.stringify([type, eventId]) + body, 'server');
}

/** For a form with a captcha and no key. A browser that sends it again finds its message, however late. */
export function idForToken(token: string, content: object): string {
  return idOf(JSON.stringify([token, content]));
}

/** In place of a key, so that a proof buys one message however it is sent. */
export function idForProof(proof: string, { type }: Content): string {
  return idOf(`${type}:${proof}`);
}

/** Where there is no key, a repeat is told by what it holds, and by the time. */
export class Repeats {
  readonly #store: Store;
  readonly #window: number;
  readonly #via: Content['via'];
  readonly #inFlight = new Map<string, Promise<string>>();

  constructor(store: Store, windowMs: number, via: Content['via']) {
    this.#store = store;
    this.#window = windowMs;
    this.#via = via;
  }

  /** Gives the id of the same thing if that came within the window, and otherwise has `keep` store it. */
  once(thing: object, keep: (id: string) => Promise<string>): Promise<string> {
    const key = fingerprint(JSON.stringify(thing));
    const storing =
      this.#inFlight.get(key) ?? this.#findOrKeep(key, keep).finally(() => this.#inFlight.delete(key));
    this.#inFlight.set(key, storing);
    return storing;
  }

  /** The id follows from the key and the time, so that other processes arrive at the same one. */
  async #findOrKeep(key: string, keep: (id: string) => Promise<string>): Promise<string> {
    const window = this.#window;
    const idAt = (time: number) => idOf(`${key} ${Math.floor(time / window)}`, this.#via);
    const now = Date.now();
    const earlier = await this.#store.get(idAt(now - window));
    return earlier && now - earlier.createdAt <= window ? earlier.id : keep(idAt(now));
  }
}
