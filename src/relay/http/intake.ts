import { type Config, originsSetting, relayFor, spoolFolder } from '../../config/config.js';
import { EMPTY_FORM } from '../../messages/fields.js';
import { withNoteOnUnsent } from '../../messages/files/unsent.js';
import { Uploads } from '../../messages/files/uploads.js';
import { readWithFiles } from '../../messages/forms/submission.js';
import type { MessageType } from '../../messages/type.js';
import type { Entry } from '../../messages/values.js';
import { nearestForm } from '../../operations/status/refusals.js';
import type { Content } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import type { Log } from '../../support/log.js';
import { clientAddress, networkOf } from '../../support/server/client-address.js';
import { RateLimit } from '../../support/server/rate-limit.js';
import { type HeaderValues, json } from '../../support/server/replies.js';
import { MINUTE } from '../../support/units/duration.js';
import {
  bodyLimit,
  entriesOfQuery,
  isFormEncoding,
  isJsonType,
  MULTIPART,
  mediaTypeOf,
  type Posted,
  readPosted,
  refuseGuessedText,
} from './body/body.js';
import { errorJson } from './error-json.js';
import { takeToken } from './guards/captcha/token.js';
import { corsHeaders, isAllowed, PREFLIGHT_HEADERS } from './guards/origins.js';
import { hasApiKey, identify } from './guards/senders.js';
import { requestForProof, takeProof } from './guards/spam/proof.js';
import { Keeper } from './keeper.js';
import { handOn, namedPage, thanksLocation, thanksUrl } from './pages/next.js';
import { errorPage } from './pages/pages.js';
import { say } from './pages/wording.js';
import { Refusal, refuse, tooSoon } from './refusal.js';
import type { RefusalCounter } from './refusal-counter.js';

/** One request, for the step that accepts it and the one that turns it away. */
interface Exchange {
  request: Request;
  typeName: string;
  type: MessageType | undefined;
  /** With the type's origins. */
  relay: Config['relay'];
  /** Its page may post here. */
  allowed: boolean;
  cors: HeaderValues;
  uploads: Uploads;
  /** The body, which is read only once. */
  read(): Promise<Posted>;
}

/** `/f/:type`: from a request to a stored message. */
export class Intake {
  readonly #config: Config;
  readonly #refusals: RefusalCounter;
  readonly #basePath: string;
  readonly #spoolFolder: string;
  readonly #byAddress: RateLimit;
  readonly #keeper: Keeper;

  constructor(config: Config, store: Store, refusals: RefusalCounter, basePath: string, log: Log) {
    this.#config = config;
    this.#refusals = refusals;
    this.#basePath = basePath;
    this.#spoolFolder = spoolFolder(config);
    this.#byAddress = new RateLimit(config.relay.perIpPerMinute, MINUTE);
    this.#keeper = new Keeper(config, store, log);
  }

  preflight(request: Request, typeName: string): Response {
    const type = this.#config.types.get(typeName);
    if (!isAllowed(request, relayFor(this.#config, type)))
      return errorJson(this.#refusals.count(foreignOrigin(type), typeName, request));
    const headers = { ...corsHeaders(request.headers.get('origin')), ...PREFLIGHT_HEADERS };
    return new Response(null, { status: 204, headers });
  }

  async post(request: Request, typeName: string, peer: string | undefined): Promise<Response> {
    const type = this.#config.types.get(typeName);
    const relay = relayFor(this.#config, type);
    const allowed = isAllowed(request, relay);
    const uploads = new Uploads(type, this.#spoolFolder);
    let reading: Promise<Posted> | undefined;
    const exchange: Exchange = {
      request,
      typeName,
      type,
      relay,
      allowed,
      cors: allowed ? corsHeaders(request.headers.get('origin')) : {},
      uploads,
      read() {
        reading ??= readPosted(request, bodyLimit(relay, type), uploads);
        return reading;
      },
    };
    try {
      return await this.#accept(exchange, peer);
    } catch (error) {
      return await this.#turnAway(exchange, error);
    } finally {
      await uploads.close();
    }
  }

  async #accept(exchange: Exchange, peer: string | undefined): Promise<Response> {
    const { env } = this.#config;
    const { request, typeName, type, relay, allowed, uploads } = exchange;
    if (!allowed && !isFormOfHiddenOrigin(request)) throw foreignOrigin(type);
    const isServer = hasApiKey(request, env);
    const ip = isServer ? undefined : clientAddress(request, peer, relay.trustProxy);
    const wait = ip ? this.#byAddress.hit(networkOf(ip)) : 0;
    if (wait) throw tooSoon(wait);
    if (!type) throw this.#noSuchForm(typeName);
    const user = isServer ? undefined : await identify(request, type, env);

    const posted = await exchange.read();
    if (posted.cutShort) throw posted.cutShort;
    if (!allowed && posted.isJson) throw foreignOrigin(type);
    if (type.raw) refuseGuessedText(posted);
    const {
      token,
      proof,
      rest = posted.entries,
    } = isServer ? {} : takeTokenAndProof(relay, type, posted.entries);
    const { payload, extra, files } = await readChecked(type, rest, uploads);
    // This is no refusal to tell the owner of.
    const question = type.proof && !isServer && requestForProof(request, posted.entries);
    if (question) return errorJson(question, exchange.cors);
    const mayLackFiles = !isServer && !posted.isJson && mediaTypeOf(request) !== MULTIPART;

    const content: Content = {
      type: type.name,
      payload,
      extra: mayLackFiles ? withNoteOnUnsent(type, extra) : extra,
      uid: user?.uid,
      signedIn: user?.signedIn || undefined,
      via: isServer ? 'server' : 'relay',
    };
    const isPlainForm = !asksForJson(request) && !posted.isJson;
    const id = await this.#keeper.keep({ request, type, content, files, proof, token, ip, isPlainForm });

    const thanks = isPlainForm ? thanksLocation : thanksUrl;
    const next =
      namedPage(request, relay, type, posted.entries) ??
      type.next ??
      thanks(request, relay, this.#basePath) + handOn(request, relay, type);
    if (isPlainForm)
      return new Response(null, { status: 303, headers: { ...exchange.cors, location: next } });
    return json(202, { ok: true, success: true, id, next, message: say(type, 'success') }, exchange.cors);
  }

  /** Whatever the reason, a visitor gets back what they typed. */
  async #turnAway(exchange: Exchange, error: unknown): Promise<Response> {
    const { request, typeName, type, allowed, cors, uploads } = exchange;
    const refusal = this.#refusals.count(error, typeName, request);
    // Files that are still on their way are not kept.
    void uploads.close();
    const wantsJson = asksForJson(request);
    // A browser reads no answer before its upload is over.
    const mayBeUploading = allowed && uploads.capacity > 0 && mediaTypeOf(request) === MULTIPART;
    const posted = wantsJson && !mayBeUploading ? undefined : await exchange.read().catch(() => undefined);
    if (wantsJson || posted?.isJson) return errorJson(refusal, cors, type);
    const { entries = [], cutShort } = posted ?? {};
    return errorPage(
      { request, refusal, type, entries, uploads: uploads.all, isPartial: Boolean(cutShort), cors },
      this.#config,
    );
  }

  /** A form without `method="post"` comes as a GET, which stores nothing. Its page can send it properly. */
  async otherMethod(request: Request, typeName: string): Promise<Response> {
    const refusal = refuse(405, 'METHOD_NOT_ALLOWED', 'Send the form with method="post".', {
      allow: 'POST, OPTIONS',
    });
    const isPage = request.method === 'GET' && /\btext\/html\b/.test(request.headers.get('accept') ?? '');
    const entries = entriesOfQuery(request);
    // Crawlers visit a form's address too, with nothing filled in.
    if (entries.length) this.#refusals.count(refusal, typeName, request);
    if (!isPage) return errorJson(refusal);
    return errorPage({ request, refusal, type: this.#config.types.get(typeName), entries }, this.#config);
  }

  #noSuchForm(name: string): Refusal {
    const nearest = nearestForm(this.#config, name);
    const hint = nearest ? ` The nearest is "${nearest}".` : '';
    return refuse(404, 'FORM_NOT_FOUND', `There is no form named "${name.slice(0, 64)}".${hint}`);
  }
}

/** What a visitor shows to be let in, which is no part of their message. */
function takeTokenAndProof({ captcha }: Config['relay'], type: MessageType, entries: readonly Entry[]) {
  const { token, rest = entries } = type.captcha && captcha ? takeToken(captcha, type, entries) : {};
  return { token, proof: undefined, rest, ...(type.proof && takeProof(type, rest)) };
}

async function readChecked(type: MessageType, entries: readonly Entry[], uploads: Uploads) {
  const { payload, extra, files, errors, isBlank } = await readWithFiles(type, entries, uploads);
  if (errors.length) throw new Refusal(422, errors);
  if (isBlank) throw new Refusal(422, [EMPTY_FORM]);
  return { payload, extra, files };
}

function asksForJson(request: Request): boolean {
  return isJsonType(mediaTypeOf(request)) || /\bjson\b/i.test(request.headers.get('accept') ?? '');
}

/** A page with `Referrer-Policy: no-referrer` sends its forms with `Origin: null`, and so does the error page. */
function isFormOfHiddenOrigin(request: Request): boolean {
  return request.headers.get('origin') === 'null' && isFormEncoding(mediaTypeOf(request));
}

function foreignOrigin(type: MessageType | undefined): Refusal {
  return refuse(
    403,
    'ORIGIN_NOT_ALLOWED',
    `This site may not post here. Its owner can add it to ${originsSetting(type)}.`,
  );
}
