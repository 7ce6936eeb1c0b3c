// The destinations, behind an undici dispatcher, so that the real carriers post to them without a socket.
import { MINUTE, SECOND } from './time.js';

const reply = (status, body = '', retryAfter = undefined) => ({ status, body, retryAfter });

/** What a service in each kind of trouble answers. Undefined accepts the post. */
const TROUBLES = {
  down: () => reply(503),
  silent: () => 'hang',
  revoked: () => reply(404, 'no_service'),
  firewalled: () => reply(403),
  'rate-limiting': () => reply(429, 'rate_limited', 1),
  'asking for patience': ({ pick }) => reply(429, 'rate_limited', pick([1, 30, 300])),
  'over its plan': () => reply(429, 'message_limit_exceeded'),
  flaky: ({ chance, pick }) =>
    chance(0.3) ? pick([reply(500), reply(429, '', 1), 'reset', 'hang', 'lost', 'late']) : undefined,
};
export const TROUBLE_NAMES = Object.keys(TROUBLES);

/** Words for which one hook always gives the same answer. */
export const POISONS = {
  INVALID: { hook: 'desk', reply: reply(400, 'invalid_payload') },
  SCRIPT: { hook: 'desk', reply: reply(403), looksLikeOutage: true },
  CRASH: { hook: 'dev', reply: reply(500), looksLikeOutage: true },
};

export class Services {
  /** The name of each hook's trouble, while it has one. */
  troubles = new Map();

  #awaitingPost = [];

  constructor({ time, dice, audit }) {
    Object.assign(this, { time, dice, audit });
  }

  nextPoster() {
    return new Promise((resolve) => this.#awaitingPost.push(resolve));
  }

  notePoster(worker) {
    for (const resolve of this.#awaitingPost.splice(0)) resolve(worker);
  }

  dispatcherFor(worker) {
    return {
      dispatch: ({ path, body }, handler) => {
        handler.onConnect((error) => handler.onError(error), {});
        if (!worker.isDead) void this.#answer(worker, path.split('/').at(-1), String(body), handler);
        return true;
      },
    };
  }

  async #answer(worker, hook, body, handler) {
    const { time, dice, audit } = this;
    this.notePoster(worker);
    const trouble = TROUBLES[this.troubles.get(hook)]?.(dice);
    const poison = Object.entries(POISONS).find(([word, each]) => each.hook === hook && body.includes(word));
    const answer = trouble && trouble !== 'lost' && trouble !== 'late' ? trouble : poison?.[1].reply;
    audit.posted({ worker, hook, body, accepted: !answer, unanswered: Boolean(trouble) });
    if (answer === 'hang') return;

    await time.sleep(trouble === 'late' ? MINUTE / 2 : dice.between(20, SECOND / 4));
    if (answer === 'reset' || trouble === 'lost')
      return handler.onError(Object.assign(new Error('reset'), { code: 'ECONNRESET' }));
    if (trouble === 'late') return;
    const { status, body: text, retryAfter } = answer ?? reply(200, 'ok');
    const headers = retryAfter ? ['retry-after', String(retryAfter)].map(Buffer.from) : [];
    handler.onHeaders(status, headers, () => {}, '');
    handler.onData(Buffer.from(text));
    handler.onComplete([]);
  }
}
