import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { type Field, fieldNamed, fileFields } from '../../messages/fields.js';
import type { Entry } from '../../messages/values.js';
import { type OwnFile, sendMessage } from '../../operations/messages/send.js';
import { readUpTo } from '../../support/async/streams.js';
import { mistake } from '../../support/errors.js';
import { decodeText, guessWarning, SAVE_AS_UTF8, unreadableLine } from '../../support/text/encoding.js';
import { isRecord } from '../../support/text/json.js';
import { excerpt } from '../../support/text/text.js';
import { MAX_BYTES, MAX_NAMES } from '../../support/units/limits.js';
import { formatBytes } from '../../support/units/size.js';
import { bytesOf, nameOf } from '../input.js';
import { configOf, type Invocation, withQueue } from '../invocation.js';
import { fromStart } from '../project/find.js';
import { lacksQueue } from '../project/load.js';
import { note, print } from '../terminal.js';

export async function run(invocation: Invocation<{ field?: string[]; file?: string; id?: string }>) {
  const { field = [], file, id } = invocation.options;
  const fields = field.map(toEntry);
  const fromFile = file === undefined ? [] : await readEntries(file);
  const config = await configOf(invocation);
  const [type = ''] = invocation.args;
  const isFile = (entry: Entry) => namesFile(config.types.get(type)?.fields ?? [], entry);
  const attach = fields.filter(isFile).map(toFile);
  const entries = [
    ...fromFile.filter(([name]) => !fields.some(([other]) => other === name)),
    ...fields.filter((entry) => !isFile(entry)),
  ];
  const { database } = config.env;
  // From the wrong folder, or without its variables, a script would fill a queue that no postman reads.
  const isNew = lacksQueue(config);
  print(await withQueue(config, ({ store }) => sendMessage(config, store, type, entries, { id, attach })));
  if (isNew) note(`This began a new queue, ${database}. HOOKPOST_DB or FIREBASE_PROJECT_ID chooses another.`);
}

function toEntry(field: string): Entry {
  const at = field.indexOf('=');
  if (at < 1) throw mistake(`--field must be name=value, and not "${excerpt(field, 40)}".`);
  return [field.slice(0, at), field.slice(at + 1)];
}

/** Elsewhere, `@` is text. A file under a misspelt name counts too, so that it is refused and not left out. */
function namesFile(declared: readonly Field[], [name, value]: Entry): boolean {
  if (!value || !fileFields(declared).length) return false;
  const field = fieldNamed(declared, name);
  const path = pathIn(value);
  return field ? field.kind === 'file' : path !== undefined && existsSync(fromStart(path));
}

function pathIn(value: unknown): string | undefined {
  return /^@(.+)/s.exec(String(value))?.[1];
}

function toFile([field, value]: Entry): OwnFile {
  const path = pathIn(value);
  if (!path) throw mistake(`The field ${field} takes a file. Give it as --field ${field}=@PATH.`);
  return { field, name: path === '-' ? field : basename(path), chunks: bytesOf(path) };
}

async function readEntries(file: string): Promise<Entry[]> {
  const name = nameOf(file);
  const bytes = await readUpTo(bytesOf(file), MAX_BYTES.message);
  if (!bytes) throw mistake(`${name} is larger than the limit of ${formatBytes(MAX_BYTES.message)}.`);
  const { text, isGuess } = decodeText(bytes);
  const garbled = unreadableLine(text);
  if (garbled) throw mistake(`${name}, line ${garbled}: not UTF-8 text. ${SAVE_AS_UTF8}.`);
  if (isGuess) note(`Warning: ${guessWarning(name)}`);
  // Loaded only for a file.
  const { parseJsonFile } = await import('../../support/text/json-file.js');
  const json = parseJsonFile(name, text);
  if (!isRecord(json)) throw mistake(`${name} must hold one JSON object of fields.`);
  if (Object.keys(json).length > MAX_NAMES) throw mistake(`${name} has more than ${MAX_NAMES} fields.`);
  return Object.entries(json);
}
