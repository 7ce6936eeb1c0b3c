import type { Config } from '../../../config/config.js';
import { textUnits } from '../../../messages/fields.js';
import type { Uploads } from '../../../messages/files/uploads.js';
import type { MessageType } from '../../../messages/type.js';
import type { Entry } from '../../../messages/values.js';
import { type BodyProblem, CLOSE, readRequestBody } from '../../../support/server/request-body.js';
import { formatDuration } from '../../../support/units/duration.js';
import { Refusal, refuse } from '../refusal.js';
import { decodeForm, type RawForm, splitPlainText, splitUrlencoded } from './form-bytes.js';
import { decodeJson, entriesOfJson } from './json.js';
import { LONGEST_STALL, readUploadBody } from './upload-body.js';

export interface Posted {
  entries: Entry[];
  isJson: boolean;
  /** Its charset could not be told, and the last entries say so. */
  isGuessed: boolean;
  /** Why the rest of the body was not read. The entries are those that came before. */
  cutShort?: Refusal;
}

export const URLENCODED = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data';

export function mediaTypeOf(request: Request): string {
  return request.headers.get('content-type')?.split(';')[0]?.trim().toLowerCase() ?? '';
}

export function isFormEncoding(mediaType: string): boolean {
  return [URLENCODED, MULTIPART, 'text/plain'].includes(mediaType);
}

/** A page in an old charset sends a letter as `%26%2312345%3B`. UTF-8 takes nine bytes at most. */
const BYTES_A_UNIT = 14;
const ROOM_FOR_THE_REST = 64 * 1024;
/** What the largest message that can be stored may take on its way. */
const LARGEST_BODY = 6_000_000;

export function bodyLimit(
  { maxBody, fitsBodyToFields }: Config['relay'],
  type: MessageType | undefined,
): number {
  if (!type || !fitsBodyToFields) return maxBody;
  const units = textUnits(type.fields);
  return Math.min(Math.max(units * BYTES_A_UNIT + ROOM_FOR_THE_REST, maxBody), LARGEST_BODY);
}

export function isJsonType(mediaType: string): boolean {
  return /^(application|text)\/(.+\+)?json$/.test(mediaType);
}

/** Files go to `uploads`. `maxBytes` is for the rest. */
export async function readPosted(
  request: Request,
  maxBytes: number,
  uploads: Uploads,
  mediaType = mediaTypeOf(request),
): Promise<Posted> {
  const compressed = (request.headers.get('content-encoding') ?? 'identity') !== 'identity';
  if (compressed || !(isJsonType(mediaType) || isFormEncoding(mediaType) || !mediaType)) {
    throw unsupported();
  }
  if (mediaType === MULTIPART) return readMultipart(request, maxBytes, uploads);
  const body = await readRequestBody(request, maxBytes);
  if (typeof body === 'string') throw refusalFor(body, maxBytes);

  const raw = splitForm(body, mediaType);
  if (raw) return postedOf(decodeForm(raw, ...hintsOf(request)));
  const { text, notes } = decodeJson(body, ...hintsOf(request));
  if (!isJsonType(mediaType) && !/^\s*[{[]/.test(text)) throw unsupported();
  return { entries: [...entriesOfJson(text), ...notes], isJson: true, isGuessed: notes.length > 0 };
}

async function readMultipart(request: Request, maxBytes: number, uploads: Uploads): Promise<Posted> {
  const { form, problem } = await readUploadBody(request, maxBytes, uploads);
  if (problem === 'too-large' || problem === 'broken') throw refusalFor(problem, maxBytes);
  const decoded = decodeForm(form, ...hintsOf(request));
  uploads.rename(decoded.files);
  if (!problem) return postedOf(decoded);

  const errors = uploads.pastLimits();
  const stalled = refuse(
    408,
    'TOO_SLOW',
    `The upload stood still for ${formatDuration(LONGEST_STALL)}.`,
    CLOSE,
  );
  const late = uploads.capacity ? stalled : refusalFor('too-slow', maxBytes);
  return { ...postedOf(decoded), cutShort: errors.length ? new Refusal(413, errors, CLOSE) : late };
}

function postedOf({ pairs, notes }: ReturnType<typeof decodeForm>): Posted {
  return { entries: [...pairs, ...notes], isJson: false, isGuessed: notes.length > 0 };
}

function hintsOf({ headers }: Request): [charset: string | undefined, language: string | undefined] {
  const charset = /;\s*charset="?([\w:.-]+)/i.exec(headers.get('content-type') ?? '')?.[1];
  return [charset, headers.get('accept-language') ?? undefined];
}

export function refusalFor(problem: BodyProblem, maxBytes: number): Refusal {
  if (problem === 'too-slow')
    return refuse(408, 'TOO_SLOW', 'The request took more than 10 s to arrive.', CLOSE);
  if (problem === 'broken') return refuse(400, 'BAD_BODY', 'The request broke off.', CLOSE);
  return refuse(413, 'TOO_LARGE', `The request is larger than ${Math.floor(maxBytes / 1024)} KB.`, CLOSE);
}

/** A finished Slack body has no place for a note on a guessed charset, and its sender is a program that can be mended. */
export function refuseGuessedText({ isGuessed }: Posted): void {
  if (isGuessed)
    throw refuse(415, 'UNSUPPORTED_CHARSET', 'The body is not UTF-8, and names no charset. Send UTF-8.');
}

/** Undefined for a body that is no form. */
function splitForm(body: Buffer, mediaType: string): RawForm | undefined {
  // curl and others call JSON urlencoded unless they are told better.
  if (mediaType === URLENCODED && body[0] !== 0x7b) return splitUrlencoded(body);
  return mediaType === 'text/plain' ? splitPlainText(body) : undefined;
}

/** What a form without `method="post"` sends. Nothing, if it cannot be read. */
export function entriesOfQuery(request: Request): Entry[] {
  const query = Buffer.from(new URL(request.url).search.slice(1), 'latin1');
  try {
    const language = request.headers.get('accept-language') ?? undefined;
    const { pairs, notes } = decodeForm(splitUrlencoded(query), undefined, language);
    return [...pairs, ...notes];
  } catch {
    return [];
  }
}

function unsupported() {
  return refuse(
    415,
    'UNSUPPORTED_MEDIA_TYPE',
    `Send ${URLENCODED}, ${MULTIPART} or application/json, uncompressed.`,
  );
}
