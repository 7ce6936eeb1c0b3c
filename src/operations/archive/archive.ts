// The JSON Lines format of `export` and `import`.
import * as z from 'zod';
import { type Attachment, isAttachmentList } from '../../messages/files/attachment.js';
import {
  contentOf,
  FORMAT,
  isDocumentId,
  type Message,
  stateOf,
  type Tracking,
} from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { trackingSchema } from '../../queue/tracking-schema.js';
import { isRecord, parseJson } from '../../support/text/json.js';
import { excessOf, firstFault } from '../../support/text/json-file.js';
import { excerpt, printable } from '../../support/text/text.js';
import { onlyReading, readDate } from '../../support/units/dates.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { formatBytes } from '../../support/units/size.js';
import { iso } from '../messages/view.js';
import { type FileLine, fromFileLine, toFileLines } from './files.js';

/** Of a line with an event, which a release that knows no events would otherwise import without it. */
const WITH_EVENT = 2;

const versionOf = ({ eventJson }: { eventJson?: unknown }) => (eventJson === undefined ? FORMAT : WITH_EVENT);

/** Each message, followed by its files. */
export async function* exportLines(
  store: Store,
  messages: AsyncIterable<Message>,
  onMissing: (messageId: string) => void,
): AsyncIterable<string> {
  for await (const message of messages) {
    yield `${printable(toLine(message))}\n`;
    for (const file of message.files ?? [])
      for await (const line of toFileLines(store.files, file, () => onMissing(message.id))) yield `${line}\n`;
  }
}

function toLine(message: Message): string {
  const { id, read, createdAt, dueAt, hookpost } = message;
  const times = { createdAt: iso(createdAt), dueAt: iso(dueAt) };
  return JSON.stringify({
    v: versionOf(message),
    id,
    state: stateOf(message),
    ...contentOf(message),
    read,
    ...times,
    hookpost,
  });
}

/** As `export` writes it, or in any other spelling that has one meaning. Without a zone, it is in UTC. */
const time = z.string().transform((text, context) => {
  const date = readDate(text);
  const shown = date && !date.zone ? onlyReading(date) : undefined;
  if (shown !== undefined) return shown - (date?.offset ?? 0);
  context.addIssue({ code: 'custom', message: 'not a time such as 2026-01-31T09:30:00Z' });
  return z.NEVER;
});

const line = z.object({
  v: z.literal([FORMAT, WITH_EVENT]),
  id: z.string().refine(isDocumentId, 'not a usable id'),
  type: z.string(),
  payload: z.unknown().optional(),
  extra: z.array(z.object({ name: z.string(), value: z.string() })).optional(),
  files: z.custom<Attachment[]>(isAttachmentList, 'not a list of files').optional(),
  uid: z.string().optional(),
  signedIn: z.boolean().optional(),
  via: z.enum(['relay', 'server']).optional(),
  eventJson: z.string().optional(),
  eventKind: z.string().optional(),
  own: z.record(z.string(), z.unknown()).optional(),
  read: z.boolean(),
  createdAt: time,
  dueAt: time.optional(),
  hookpost: z.union([trackingSchema, z.looseObject({ v: z.number().gt(FORMAT) })]).optional(),
});

/** A message, a piece of a file, or what is wrong with the line. */
export function fromLine(text: string): Message | FileLine | string {
  if (text.length > MAX_BYTES.message) return `longer than the limit of ${formatBytes(MAX_BYTES.message)}`;
  const excess = excessOf(text, 1);
  if (excess) return excess;
  const json = parseJson(text);
  if (json === undefined && text.trimStart().startsWith('{'))
    return `not valid JSON: ${firstFault(text).cause}`;
  if (!isRecord(json)) return 'not a JSON object. `import` reads what `export --format jsonl` writes';
  if (Number(json.v) > versionOf(json))
    return fromFileLine(json) ?? 'written by a newer release of Hookpost; upgrade this one';
  // The schema notes every fault that it finds, and a real record is a few KB.
  if (JSON.stringify(json.hookpost ?? {}).length > MAX_BYTES.settings)
    return `hookpost: larger than the limit of ${formatBytes(MAX_BYTES.settings)}`;
  const { data, error } = line.safeParse(json);
  const problems = error?.issues.slice(0, 5).map(({ path, message }) => `${path.join('.')}: ${message}`);
  if (!data) return excerpt(problems?.join('; ') ?? '', 500);
  const { v: _, payload, ...rest } = data;
  // The record as it was written: zod's copy has its keys in another order.
  return { ...rest, payload, hookpost: json.hookpost as Tracking | undefined };
}
