import type { Config } from '../../config/config.js';
import { firstValue, readSubmission } from '../../messages/submission.js';
import type { MessageType } from '../../messages/type.js';
import type { Content } from '../../queue/message.js';
import { admit } from '../../queue/queue.js';
import type { Store } from '../../queue/store.js';
import { MINUTE } from '../../support/duration.js';
import { codeOf, messageOf, safeReason } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import type { Log } from '../../support/log.js';
import { isJsonType, mediaTypeOf, type Posted, readPosted } from './body.js';
import type { User } from './id-token.js';
import { allowedNext, corsHeaders, mayPost, ownOrigin, PREFLIGHT_HEADERS } from './origins.js';
import { clientAddress, RateLimit } from './rate-limit.js';
import { Refusal, refuse, tooSoon } from './refusal.js';
import { errorJson, errorPage, json } from './replies.js';
import { hasApiKey, identify } from './senders.js';

/** `POST /f/:type`: from a request to a stored message. */
export class Intake {
  readonly #config: Config;
  readonly #store: Store;
  readonly #log: Log;
  readonly #thanksPath: string;
  readonly #byAddress: RateLimit;
  readonly #byUser: RateLimit;
  /** A fault that hits every request is logged once a minute. */
  readonly #complaints = new RateLimit(1, MINUTE);
  readonly #strangers = new RateLimit(10, MINUTE);

  constructor(config: Config, store: Store, log: Log, thanksPath: string) {
    this.#config = config;
    this.#store = store;
    this.#log = log;
    this.#thanksPath = thanksPath;
    this.#byAddress = new RateLimit(config.relay.perIpPerMinute, MINUTE);
    this.#byUser = new RateLimit(1, config.relay.throttle);
  }

  preflight(request: Request): Response {
    const origin = request.headers.get('origin');
    if (origin && !this.#allows(origin, request)) return errorJson(foreignOrigin(), {});
    return new Response(null, { status: 204, headers: { ...corsHeaders(origin), ...PREFLIGHT_HEADERS } });
  }

  async post(request: Request, typeName: string, peer: string | undefined): Promise<Response> {
    const { relay, env, types } = this.#config;
    const origin = request.headers.get('origin');
    const allowed = !origin || this.#allows(origin, request);
    const cors = allowed ? corsHeaders(origin) : {};
    let wantsJson = isJsonType(mediaTypeOf(request)) || /\bjson\b/i.test(request.headers.get('accept') ?? '');
    let reading: Promise<Posted> | undefined;
    const read = () => {
      reading ??= readPosted(request, relay.maxBody);
      return reading;
    };
    try {
      if (!allowed) throw foreignOrigin();
      const isServer = hasApiKey(request, env);
      const address =
        isServer || !relay.perIpPerMinute ? undefined : clientAddress(request, peer, relay.trustProxy);
      const wait = address ? this.#byAddress.hit(address) : 0;
      if (wait) throw tooSoon(wait);
      const type = types.get(typeName);
      if (!type) throw refuse(404, 'FORM_NOT_FOUND', `There is no form named "${typeName.slice(0, 64)}".`);
      const user = isServer ? undefined : await identify(request, type, env);

      const posted = await read();
      wantsJson ||= posted.isJson;
      const content: Content = {
        ...contentOf(type, posted),
        ...sentBy(user),
        via: isServer ? 'server' : 'relay',
      };
      const spam = !type.raw && ![undefined, false].includes(firstValue(posted.entries, '_gotcha') as false);
      const id = await this.#keep(content, idFor(request, content), spam);

      const next = allowedNext(firstValue(posted.entries, '_next'), request, relay);
      if (!wantsJson)
        return new Response(null, { status: 303, headers: { ...cors, location: next ?? this.#thanksPath } });
      return json(202, { ok: true, id, next: next ?? ownOrigin(request, relay) + this.#thanksPath }, cors);
    } catch (error) {
      const refusal = this.#asRefusal(error);
      if (wantsJson) return errorJson(refusal, cors);
      // Whatever the reason, a visitor gets back what they typed.
      const posted = await read().catch(() => undefined);
      return posted?.isJson
        ? errorJson(refusal, cors)
        : errorPage(refusal, posted?.entries ?? [], types.get(typeName), cors);
    }
  }

  async #keep(content: Content, id: string | undefined, spam: boolean): Promise<string> {
    const { uid } = content;
    const wait = uid === undefined ? 0 : this.#byUser.hit(uid);
    // Sending a stored message again is not a second message.
    if (wait && !(id && (await this.#store.get(id)))) throw tooSoon(wait);
    try {
      return (await admit(this.#store, content, { id, spam })).id;
    } catch (error) {
      if (uid !== undefined && !wait) this.#byUser.forget(uid);
      throw error;
    }
  }

  #allows(origin: string, request: Request): boolean {
    if (mayPost(origin, request, this.#config.relay)) return true;
    const site = origin.slice(0, 100);
    if (!this.#complaints.hit(`origin ${site}`) && !this.#strangers.hit('all'))
      this.#log.warn({ origin: site }, 'Refused a site that is not in relay.origins');
    return false;
  }

  #asRefusal(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    if (codeOf(error) === 'INVALID_MESSAGE') return refuse(413, 'TOO_LARGE', messageOf(error));
    if (codeOf(error) === 'ID_TAKEN')
      return refuse(422, 'IDEMPOTENCY_KEY_REUSED', 'This Idempotency-Key was used for other content.');
    if (!this.#complaints.hit('store'))
      this.#log.error({ reason: safeReason(error) }, 'A message could not be stored');
    return refuse(503, 'UNAVAILABLE', 'The message could not be stored. Please try again in a moment.', {
      'retry-after': '5',
    });
  }
}

function contentOf(type: MessageType, { entries, files }: Posted): Content {
  const { payload, extra, errors } = readSubmission(type, entries);
  errors.unshift(
    ...files.map((field) => ({
      field,
      code: 'NO_FILE_UPLOADS',
      message: 'holds a file, and this form takes none',
    })),
  );
  if (errors.length) throw new Refusal(422, errors);
  if (!extra.length && !Object.keys(payload).length) throw refuse(422, 'EMPTY', 'The form is empty.');
  return { type: type.name, payload, extra: extra.length ? extra : undefined };
}

function sentBy(user: User | undefined): Partial<Content> {
  return { uid: user?.uid, signedIn: user?.signedIn || undefined };
}

/** The key is the id, so the queue's own uniqueness settles races and survives restarts. */
function idFor(request: Request, { type, via, uid }: Content): string | undefined {
  const key = request.headers.get('idempotency-key');
  if (!key) return undefined;
  const id = fingerprint(JSON.stringify([type, via, uid, key])).slice(0, 24);
  // A browser that guesses a server's key could write its id to Firestore first, but never one with a "~".
  return via === 'server' ? `s~${id}` : id;
}

function foreignOrigin(): Refusal {
  return refuse(
    403,
    'ORIGIN_NOT_ALLOWED',
    'This site may not post here. Its owner can add it to relay.origins.',
  );
}
