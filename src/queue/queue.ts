import { randomInt } from 'node:crypto';
import { type Config, hasMembersWithTypes, typeNamed } from '../config/config.js';
import { factsOf } from '../messages/files/attachment.js';
import type { IncomingFile } from '../messages/files/uploads.js';
import { ID } from '../messages/id.js';
import { checkPayload, describeErrors } from '../messages/schema.js';
import { HookpostError } from '../support/errors.js';
import { randomToken } from '../support/hash.js';
import { deeperThan } from '../support/text/json.js';
import { excerpt } from '../support/text/text.js';
import { MAX_LEVELS } from '../support/units/limits.js';
import { insertWithFiles } from './files.js';
import { asSpam, type Verdict } from './marks.js';
import { type Content, contentOf, isSame, type Message, track } from './message.js';
import { withoutFiles } from './spam-files.js';
import type { Store } from './store.js';

export interface NewMessage {
  type: string;
  payload: unknown;
  /** The same id with the same type and payload is one message, however often it is enqueued. */
  id?: string;
}

export interface Queue {
  /** Resolves once the message is durable. `created` is false when it was there already. */
  enqueue(message: NewMessage): Promise<{ id: string; created: boolean }>;
  close(): Promise<void>;
  /** @internal */
  readonly store: Store;
}

/** Firestore when `FIREBASE_PROJECT_ID` is set, and otherwise the SQLite file, which is created if need be. */
export async function openQueue(config: Config): Promise<Queue> {
  const countsByType = hasMembersWithTypes(config);
  const store = config.env.firebaseProjectId
    ? await (await import('./firestore/store.js')).openFirestore(config)
    : await (await import('./sqlite/store.js')).openSqlite(config.env.database, { countsByType });
  return {
    store,
    close: () => store.close(),
    async enqueue({ type, payload, id }) {
      const errors = checkPayload(typeNamed(config, type), payload);
      if (errors.length) throw invalidMessage(type, describeErrors(errors));
      // Every other way in has measured its text before parsing it.
      if (deeperThan(MAX_LEVELS.message, payload))
        throw invalidMessage(type, `it nests deeper than ${MAX_LEVELS.message} levels`);
      return admit(store, { type, payload, via: 'server' }, { id: id === undefined ? id : checkId(id) });
    },
  };
}

export function invalidMessage(type: string, reason: string): HookpostError {
  return new HookpostError('INVALID_MESSAGE', `Not a valid ${type} message: ${reason.replace(/\.$/, '')}.`);
}

export function checkId(id: string): string {
  if (typeof id === 'string' && ID.test(id)) return id;
  const rule = 'at most 64 letters, digits, _ and -, starting with a letter or digit';
  throw new HookpostError('INVALID_ARGUMENT', `"${excerpt(String(id), 80)}" cannot be an id: use ${rule}.`);
}

/** A Firestore document holds 1 MiB, and the postman's record needs room too. */
export const MAX_CONTENT = 900_000;

interface Admission {
  id?: string;
  spam?: Verdict;
  unverified?: string;
  files?: readonly IncomingFile[];
  /** The bytes that all files in the queue may have. */
  maxTotal?: number;
}

/** Stores checked content. An id that is taken is a success only if it holds the same content. */
export async function admit(
  store: Store,
  given: Content,
  { id = newId(), spam, unverified, files = [], maxTotal = Infinity }: Admission,
): Promise<{ id: string; created: boolean }> {
  const content = asStored(files.length ? { ...given, files: files.map(toAttachment) } : given);
  const now = Date.now();
  let message: Message = { id, ...content, read: false, createdAt: now, dueAt: now };
  if (unverified) message = track(message, { unverified });
  if (spam) message = asSpam(message, spam, now);
  const created = files.length
    ? await insertWithFiles(
        store,
        message,
        { spools: files.map(({ spool }) => spool), maxTotal },
        { fresh: true },
      )
    : await store.insert(message, { fresh: true });
  if (created) return { id, created };

  const existing = await store.get(id);
  const versions = content.files ? [content, withoutFiles(content)] : [content];
  if (existing && versions.some((version) => isSame(existing, version))) return { id, created: false };
  throw new HookpostError('ID_TAKEN', `The id ${id} already belongs to a different message.`);
}

function toAttachment(file: IncomingFile) {
  return { id: randomToken(), ...factsOf(file) };
}

function jsonBesideEvent(content: Content): string {
  return JSON.stringify({ ...contentOf(content), eventJson: undefined });
}

/** Why no store takes a message of this size. */
export function sizeProblem(content: Content, json = jsonBesideEvent(content)): string | undefined {
  const bytes = Buffer.byteLength(json) + Buffer.byteLength(content.eventJson ?? '');
  if (bytes > MAX_CONTENT) return `it is larger than ${MAX_CONTENT.toLocaleString('en')} bytes`;
}

/** The content as either store gives it back. */
function asStored(content: Content): Content {
  const json = jsonBesideEvent(content);
  const problem = sizeProblem(content, json);
  if (problem) throw invalidMessage(content.type, problem);
  // JSON.stringify spells out exactly the halves of emoji, which Firestore cannot hold.
  const stored = JSON.parse(json, /\\ud[89a-f]/.test(json) ? wellFormed : undefined);
  return { eventJson: content.eventJson, ...stored };
}

function wellFormed(_: string, value: unknown): unknown {
  return typeof value === 'string' ? value.toWellFormed() : value;
}

/** 20 random letters and digits. Rising ids would make a hot spot in Firestore. */
function newId(): string {
  const fiveCharacters = () =>
    randomInt(36 ** 5)
      .toString(36)
      .padStart(5, '0');
  return Array.from({ length: 4 }, fiveCharacters).join('');
}
