// Each folder of released/ holds one queue, as that format stored it: messages in each state, and a pause.
// They are never edited.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { describe, expect, test } from 'vitest';
import { emulators, jsonLines, onFirestore, setUp } from '../support/world.js';

const RELEASED = join(import.meta.dirname, 'released');

describe.each(readdirSync(RELEASED))('format %s', (version) => {
  const read = (file) => readFileSync(join(RELEASED, version, file), 'utf8');
  const settings = (slack) => ({ destinations: { support: { url: slack.url('support') } } });

  async function expectWhole(world, { shared = true } = {}) {
    const written = jsonLines(read('export.jsonl'));
    for (const { id, state, type, payload, extra, createdAt, hookpost } of written) {
      const shown = await world.json('show', id);
      expect(shown).toMatchObject({ state, type, payload, createdAt, ...(extra && { extra }) });
      expect(shown.attempts).toHaveLength(hookpost?.history.length ?? 0);
    }
    if (shared) expect((await world.json('status')).destinations).toMatchObject([{ state: 'paused' }]);
    await world.cli('resume', 'support');
    await world.cli('retry', 'backing-off');
    await world.cli('postman', '--once');
    expect(await world.json('status')).toMatchObject({ pending: 0, delivered: 3, failed: 1, spam: 1 });
    expect(world.slack.posts).toHaveLength(2);
  }

  test('opens as a SQLite file', async () => {
    const world = await setUp('sqlite', settings);
    world.env.HOOKPOST_DB = join(world.folder, 'released.db');
    const db = new Database(world.env.HOOKPOST_DB);
    db.exec(read('queue.sql'));
    db.close();
    await expectWhole(world);
  });

  test('opens as an export', async () => {
    const world = await setUp('sqlite', settings);
    await world.cli('import', join(RELEASED, version, 'export.jsonl'));
    await expectWhole(world, { shared: false });
  });

  onFirestore('on Firestore', () => {
    test('opens as documents', async () => {
      const world = await setUp('firestore', settings);
      const root = `projects/${world.env.FIREBASE_PROJECT_ID}/databases/(default)/documents`;
      const writes = jsonLines(read('firestore.jsonl')).map(({ path, fields }) => ({
        update: { name: `${root}/${path}`, fields },
      }));
      const request = {
        method: 'POST',
        headers: { authorization: 'Bearer owner' },
        body: JSON.stringify({ writes }),
      };
      await fetch(`http://${emulators.firestore}/v1/${root}:commit`, request);
      await expectWhole(world);
    });
  });
});
