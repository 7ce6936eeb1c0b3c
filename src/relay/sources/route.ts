// `/in/:type`: from a signed request to a stored message.
import type { Config } from '../../config/config.js';
import { demandSet } from '../../config/reading/variables.js';
import type { MessageType, Source } from '../../messages/type.js';
import type { Content } from '../../queue/message.js';
import { admit, MAX_CONTENT } from '../../queue/queue.js';
import type { Store } from '../../queue/store.js';
import { codeOf } from '../../support/errors.js';
import { json } from '../../support/server/replies.js';
import { CLOSE, readRequestBody } from '../../support/server/request-body.js';
import { opening } from '../../support/text/text.js';
import { MINUTE, SECOND } from '../../support/units/duration.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { formatBytes, KB } from '../../support/units/size.js';
import { mediaTypeOf, refusalFor, URLENCODED } from '../http/body/body.js';
import { errorJson } from '../http/error-json.js';
import { idForEvent, Repeats } from '../http/guards/repeats.js';
import { refuse } from '../http/refusal.js';
import type { RefusalCounter } from '../http/refusal-counter.js';
import { type Event, eventIn } from './body.js';
import { pickFields } from './fields.js';
import { summaryOf } from './summary.js';
import type { Names, Signed, Way } from './way.js';
import { WAYS } from './ways/index.js';

/** How far a signed time may be from this machine's. */
const TOLERANCE = 5 * MINUTE;
/** Without an id, an equal body is a repeat for so long. */
const REPEATS_WITHIN = MINUTE;

export function eventsRoute({ types }: Config, store: Store, refusals: RefusalCounter) {
  for (const { name, source } of types.values())
    demandSet(`types.${name}.source.secret`, source?.unset ?? []);
  const repeats = new Repeats(store, REPEATS_WITHIN, 'server');

  async function accept(request: Request, type: MessageType | undefined): Promise<Response> {
    if (request.method !== 'POST')
      throw refuse(405, 'POST_ONLY', 'Send events with POST.', { allow: 'POST' });
    if (!type?.source) throw refuse(404, 'SOURCE_NOT_FOUND', 'No type of this name has a source.');
    const { source } = type;
    const way = WAYS[source.verify];
    const isForm = mediaTypeOf(request) === URLENCODED;
    const signed = await readSigned(request, isForm);
    verify(signed, way, source);

    const event = eventIn(signed.body, isForm);
    const names = way.namesOf(signed, event.value, source);
    const kind = names.kind ? opening(names.kind, 100) : undefined;
    if (kind && !isWanted(names, way, source)) {
      refusals.countIgnored(type.name, kind);
      return json(200, { ok: true, success: true, ignored: true });
    }
    const id = await keepOnce(contentFor(type, way, event, kind), names.id, way);
    return json(202, { ok: true, success: true, id });
  }

  /** An id that no signature covers counts only with its body, so that it can hide no other event. */
  function keepOnce(content: Content, eventId: string | undefined, { signsId }: Way): Promise<string> {
    const { type, eventKind, eventJson } = content;
    const keep = (id: string) => keepAs(id, content);
    if (!eventId) return repeats.once([type, eventKind, eventJson], keep);
    return keep(idForEvent(type, eventId, signsId ? '' : eventJson));
  }

  /** The first copy stands. A later one may differ, since the sender or the type's fields have changed. */
  async function keepAs(id: string, content: Content): Promise<string> {
    try {
      await admit(store, content, { id });
    } catch (error) {
      if (codeOf(error) !== 'ID_TAKEN') throw error;
    }
    return id;
  }

  return (request: Request, typeName: string): Promise<Response> =>
    accept(request, types.get(typeName)).catch((error) =>
      errorJson(refusals.count(error, typeName, request)),
    );
}

async function readSigned(request: Request, isForm: boolean): Promise<Signed> {
  // A form spells a byte as three.
  const maxBytes = MAX_BYTES.event * (isForm ? 3 : 1);
  const body = await readRequestBody(request, maxBytes);
  if (body === 'too-large') throw tooLarge();
  if (typeof body === 'string') throw refusalFor(body, maxBytes);
  return { body, header: (name) => request.headers.get(name) ?? '' };
}

function tooLarge() {
  return refuse(413, 'EVENT_TOO_LARGE', `The event is larger than ${formatBytes(MAX_BYTES.event)}.`, CLOSE);
}

function verify(signed: Signed, way: Way, source: Source): void {
  if (!source.secrets.some((secret) => way.isSignedWith(secret, signed, source)))
    throw refuse(
      401,
      'BAD_SIGNATURE',
      'The signature is missing, or was not made with this secret and body.',
    );
  const isFresh = !way.signedAt || Math.abs(Date.now() - Number(way.signedAt(signed)) * SECOND) <= TOLERANCE;
  if (!isFresh)
    throw refuse(401, 'OLD_SIGNATURE', 'The time of the signature is more than five minutes off.');
}

function isWanted({ kind, action }: Names, { greeting }: Way, { events = ['*'] }: Source): boolean {
  const names = action ? [kind, `${kind}.${action}`] : [kind];
  const isNamed = (wanted: string) =>
    names.some((name) => (wanted.endsWith('*') ? name?.startsWith(wanted.slice(0, -1)) : name === wanted));
  return kind !== greeting && events.some(isNamed);
}

function contentFor(type: MessageType, way: Way, { json, value }: Event, kind: string | undefined): Content {
  const bytes = Buffer.byteLength(json);
  if (bytes > MAX_BYTES.event) throw tooLarge();
  // In a body that is not JSON, no field would find anything.
  const needsSummary = !type.fields.length || typeof value === 'string';
  return {
    type: type.name,
    payload: pickFields(type.fields, { event: value, kind }, MAX_CONTENT - bytes - KB),
    extra: needsSummary ? summaryOf(value, way) : undefined,
    via: 'server',
    eventJson: json,
    eventKind: kind,
  };
}
