import { MAX_DEPTH } from '../../messages/schema.js';
import type { Entry } from '../../messages/values.js';
import { deeperThan, isRecord, parseJson } from '../../support/json.js';
import { readRequestBody } from '../../support/request-body.js';
import { decodeAs, decodeText, decodeUtf8 } from '../../support/text.js';
import {
  decodeForm,
  encodingOf,
  MAX_FIELDS,
  splitMultipart,
  splitUrlencoded,
  tooManyFields,
} from './form-bytes.js';
import { refuse } from './refusal.js';

export interface Posted {
  entries: Entry[];
  /** The inputs that held a file. */
  files: string[];
  isJson: boolean;
}

const URLENCODED = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';

/** The rest of the body stays unread, so the connection cannot be used again. */
const CLOSE = { connection: 'close' };

export function mediaTypeOf(request: Request): string {
  return request.headers.get('content-type')?.split(';')[0]?.trim().toLowerCase() ?? '';
}

export function isJsonType(mediaType: string): boolean {
  return /^(application|text)\/(.+\+)?json$/.test(mediaType);
}

export async function readPosted(request: Request, maxBytes: number): Promise<Posted> {
  const contentType = request.headers.get('content-type') ?? '';
  const mediaType = mediaTypeOf(request);
  const compressed = (request.headers.get('content-encoding') ?? 'identity') !== 'identity';
  if (
    compressed ||
    !(isJsonType(mediaType) || [URLENCODED, MULTIPART, 'text/plain', ''].includes(mediaType))
  ) {
    throw unsupported();
  }
  const body = await readRequestBody(request, maxBytes);
  if (body === 'too-large') {
    const files = mediaType === MULTIPART ? ' This form takes no files.' : '';
    throw refuse(
      413,
      'TOO_LARGE',
      `The request is larger than ${Math.floor(maxBytes / 1024)} KB.${files}`,
      CLOSE,
    );
  }
  if (body === 'too-slow') throw refuse(408, 'TOO_SLOW', 'The request took more than 10 s to arrive.', CLOSE);
  if (body === 'broken') throw refuse(400, 'BAD_BODY', 'The request broke off.', CLOSE);

  const charset = /;\s*charset="?([\w:.-]+)/i.exec(contentType)?.[1];
  // curl and others call JSON urlencoded unless they are told better.
  if (mediaType === MULTIPART || (mediaType === URLENCODED && body[0] !== 0x7b)) {
    const raw = mediaType === MULTIPART ? await splitMultipart(body, contentType) : splitUrlencoded(body);
    const { pairs, files } = decodeForm(raw, charset);
    return { entries: pairs, files, isJson: false };
  }
  const encoding = charset === undefined ? 'utf-8' : encodingOf(charset);
  const guess = /^utf-|1252/.test(encoding);
  const text = guess ? decodeText(body) : (decodeUtf8(body) ?? decodeAs(encoding, body));
  if (!isJsonType(mediaType) && !/^\s*[{[]/.test(text)) throw unsupported();
  return { entries: entriesOf(parseJson(text)), files: [], isJson: true };
}

function entriesOf(json: unknown): Entry[] {
  if (!isRecord(json)) {
    throw refuse(
      400,
      'BAD_BODY',
      json === undefined ? 'The body is not valid JSON.' : 'The body must be a JSON object of fields.',
    );
  }
  if (deeperThan(MAX_DEPTH, json))
    throw refuse(400, 'TOO_DEEP', `The JSON nests deeper than ${MAX_DEPTH} levels.`);
  const entries = Object.entries(json);
  if (entries.length > MAX_FIELDS) throw tooManyFields();
  return entries;
}

function unsupported() {
  return refuse(
    415,
    'UNSUPPORTED_MEDIA_TYPE',
    `Send ${URLENCODED}, ${MULTIPART} or application/json, uncompressed.`,
  );
}
