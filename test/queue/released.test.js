// released/1 holds one queue as format 1 stored it: messages in each state, and a pause. released/schema-2,
// released/2/upgraded, schema-4 and schema-5 hold the same after its upgrade to SQLite's later schemas. None is ever edited.
// For 2/upgraded, format 1's store first took and deleted a message of 200 KB, whose free pages the upgrade notes.
import { expect, test } from 'vitest';
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { resumeDestination } from '../../src/operations/destinations/pause.ts';
import { findMessage, searchMessages } from '../../src/operations/messages/find.ts';
import { retryMessages } from '../../src/operations/messages/retry.ts';
import { viewOf } from '../../src/operations/messages/view.ts';
import { readStatus } from '../../src/operations/status/status.ts';
import { OLD_TRACES } from '../../src/queue/sqlite/schema.ts';
import { jsonLines, onBothQueues, onFirestore } from '../support/world.js';
import { fixture, setUpFromDocuments, setUpFromExport, setUpFromSql } from './fixtures.js';

const EXPORT = fixture('1/export.jsonl');

async function expectWhole({ config, store, slack, runOnce }, { shared = true } = {}) {
  for (const { id, state, type, payload, extra, createdAt, hookpost } of jsonLines(EXPORT)) {
    const shown = viewOf(await findMessage(store, COMMAND_LINE, id));
    expect(shown).toMatchObject({ state, type, payload, createdAt, ...(extra && { extra }) });
    expect(shown.attempts).toHaveLength(hookpost?.history.length ?? 0);
  }
  const found = await searchMessages(store, COMMAND_LINE, { text: 'zoe second' }, { limit: 10 });
  expect(found.messages).toMatchObject([{ id: 'delivered' }]);
  if (shared) expect((await readStatus(config, store)).destinations).toMatchObject([{ state: 'paused' }]);
  await resumeDestination(config, store, COMMAND_LINE, 'support');
  await retryMessages(config, store, COMMAND_LINE, ['backing-off']);
  await runOnce();
  expect(await readStatus(config, store)).toMatchObject({ pending: 0, delivered: 3, failed: 1, spam: 1 });
  expect(slack.posts).toHaveLength(2);
}

const SETTINGS = (slack) => ({ destinations: { support: { url: slack.url('support'), rate: 100 } } });

test.each(['1', 'schema-2', '2/upgraded', 'schema-4', 'schema-5'])(
  'the SQLite file in released/%s opens',
  async (folder) => {
    await expectWhole(await setUpFromSql(fixture(`${folder}/queue.sql`), SETTINGS));
  },
);

test('an upgraded file is known to need a rewrite, until it has had one', async () => {
  const { store } = await setUpFromSql(fixture('2/upgraded/queue.sql'), SETTINGS);
  expect(await store.shared.get(OLD_TRACES)).toBeDefined();
  await store.compact('whole');
  expect(await store.shared.get(OLD_TRACES)).toBeUndefined();
});

onFirestore('on Firestore', () => {
  test('the documents of format 1 open', async () => {
    await expectWhole(await setUpFromDocuments(fixture('1/firestore.jsonl'), SETTINGS));
  });
});

onBothQueues('an export of format 1', (kind) => {
  test('opens', async () => {
    await expectWhole(await setUpFromExport(kind, EXPORT, SETTINGS), { shared: false });
  });
});
