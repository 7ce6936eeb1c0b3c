// Puts the queues that released/ holds as text back into SQLite or the emulator, without Hookpost's help.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { Agent } from 'undici';
import { expect, onTestFinished, vi } from 'vitest';
import { importLines } from '../../src/operations/archive/import.ts';
import { emulators, jsonLines, setUp, tempFolder } from '../support/world.js';

/** A file's first piece is 512 KB of one letter, so a fixture has `«ab×3»` for `ababab`. */
export function fixture(path) {
  const text = readFileSync(join(import.meta.dirname, 'released', path), 'utf8');
  return text.replace(/«(\w+)×(\d+)»/g, (_, run, times) => run.repeat(Number(times)));
}

/** A world whose queue is the file that these statements make. */
export function setUpFromSql(sql, settings, env) {
  const file = join(tempFolder(), 'released.db');
  const db = new DatabaseSync(file, { defensive: false });
  db.exec(sql);
  db.close();
  return setUp('sqlite', settings, { ...env, HOOKPOST_DB: file });
}

/** A world whose queue has these documents, which are in the notation of Firestore's REST API. */
export async function setUpFromDocuments(lines, settings, env) {
  const world = await setUp('firestore', settings, env);
  const root = `projects/${world.env.FIREBASE_PROJECT_ID}/databases/(default)/documents`;
  const writes = jsonLines(lines).map(({ path, fields }) => ({
    update: { name: `${root}/${path}`, fields },
  }));
  const reply = await fetch(`http://${emulators.firestore}/v1/${root}:commit`, {
    method: 'POST',
    headers: { authorization: 'Bearer owner' },
    body: JSON.stringify({ writes }),
  });
  expect(reply.status, await reply.text()).toBe(200);
  return world;
}

/** A world whose queue has imported these lines. */
export async function setUpFromExport(kind, lines, settings, env) {
  const world = await setUp(kind, settings, env);
  const problems = [];
  const on = { bad: (...problem) => problems.push(problem), progress() {} };
  await importLines(world.config, world.store, lines.split('\n'), on);
  expect(problems).toEqual([]);
  return world;
}

/** The folder and the file that each store has in a fixture. */
export const QUEUES = [
  { folder: 'sqlite', file: 'queue.sql', setUp: setUpFromSql },
  { folder: 'firestore', file: 'documents.jsonl', setUp: setUpFromDocuments },
];

/** A fixture's links, cookies and waits then have the age that they had, whatever today's date is. */
export function setClockTo(moment) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(moment), shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
}

/** Records hold hashes of the URLs, so those stay as they were, and this dispatcher leads each origin to a stand-in. */
export function redirected(world, standInFor) {
  const dispatcher = new Agent().compose(
    (dispatch) => (options, handler) => dispatch({ ...options, origin: standInFor(options.origin) }, handler),
  );
  world.defer(() => dispatcher.destroy());
  return dispatcher;
}
