import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { allFound, searchMessages } from '../../src/operations/messages/find.ts';
import { finishIndex } from '../../src/operations/messages/indexing.ts';
import { deleteMessages, purgeMessages } from '../../src/operations/messages/purge.ts';
import { stateOf, track } from '../../src/queue/message.ts';
import { openSqlite } from '../../src/queue/sqlite/store.ts';
import { searchable, wordsIn } from '../../src/support/text/searchable.ts';
import { HOUR } from '../../src/support/units/duration.ts';
import { hostInbox, insertAll, messageWith } from '../support/inbox.js';
import { eventually, onBothQueues, setUp } from '../support/world.js';
import { fixture, setUpFromSql } from './fixtures.js';

const FATES = ['delivered', 'handled', 'pending', 'failed', 'spam'];
const START = Date.parse('2026-01-01');

const saying = (id, message, more) => messageWith('delivered', { id, payload: { message }, ...more });
const idsOf = (messages) => messages.map(({ id }) => id);

async function found(store, search) {
  const ids = [];
  for await (const { id } of allFound(
    store,
    COMMAND_LINE,
    typeof search === 'string' ? { text: search } : search,
  ))
    ids.push(id);
  return ids;
}

async function paged(store, search, size) {
  const ids = [];
  for (let after, isFirst = true; after || isFirst; isFirst = false) {
    const page = await searchMessages(store, COMMAND_LINE, { ...search, after }, size);
    ids.push(...idsOf(page.messages));
    after = page.next;
  }
  return ids;
}

onBothQueues('listing', (kind) => {
  test('every filter gives each of its messages once, newest first, however it is paged', async () => {
    const world = await setUp(kind);
    // Three share each millisecond, and they are not stored in order of time.
    const messages = Array.from({ length: 90 }, (_, index) =>
      messageWith(index > 20 && index < 70 && index !== 44 ? 'handled' : FATES[index % 5], {
        id: `m${String(index).padStart(2, '0')}`,
        type: index % 4 ? 'contact' : 'quote',
        createdAt: START + Math.floor(index / 3) * HOUR,
        payload: { message: index % 2 ? 'Oak table' : 'Pine door' },
      }),
    );
    await insertAll(world, [...messages.slice(45), ...messages.slice(0, 45)]);
    await finishIndex(world.store);
    const span = { since: START + 4 * HOUR, until: START + 25 * HOUR };
    const views = [
      {},
      { toHandle: true },
      ...['pending', 'delivered', 'failed', 'spam'].map((state) => ({ state })),
    ];
    for (const view of views) {
      for (const filter of [{}, { type: 'quote' }, { text: 'OAK', ...span }]) {
        const search = { ...view, ...filter };
        const expected = messages
          .toReversed()
          .filter(
            (message) =>
              (!search.state || stateOf(message) === search.state) &&
              (!search.toHandle || !message.hookpost.mark) &&
              (!search.type || message.type === search.type) &&
              (!search.text ||
                (message.payload.message === 'Oak table' &&
                  message.createdAt >= span.since &&
                  message.createdAt < span.until)),
          );
        expect(await paged(world.store, search, { limit: 7, mostRead: 11 }), JSON.stringify(search)).toEqual(
          idsOf(expected),
        );
      }
    }
  });

  test('the next page loses nothing when the last message of this one has been deleted', async () => {
    const world = await setUp(kind);
    await insertAll(
      world,
      [...'abcde'].map((id) => saying(id, 'Hi', { createdAt: START })),
    );
    const { messages, next } = await searchMessages(world.store, COMMAND_LINE, {}, { limit: 2 });
    await world.store.remove(messages);
    expect(await found(world.store, { after: next })).toEqual(['c', 'b', 'a']);
  });

  test('the counts of each span follow what happens to its messages', async () => {
    const world = await setUp(kind);
    const at = (hours, fate, id) => messageWith(fate, { id, createdAt: START + hours * HOUR });
    const byHand = { id: 'by-hand', type: 'contact', payload: {}, read: true, createdAt: START + HOUR - 1 };
    const unrouted = { ...byHand, id: 'unrouted', read: false };
    await insertAll(world, [
      ...FATES.map((fate) => at(0, fate, fate)),
      byHand,
      unrouted,
      at(2, 'failed', 'later'),
      at(3, 'spam', 'past'),
    ]);
    await world.store.save([track(await world.get('delivered'), { mark: { as: 'spam', by: 'cli', at: 1 } })]);
    await world.store.remove([await world.get('failed')]);
    const spans = [0, 1, 2].map((hour) => ({ since: START + hour * HOUR, until: START + (hour + 1) * HOUR }));
    expect(await world.store.countIn(spans)).toEqual([
      { delivered: 2, pending: 2, failed: 0, spam: 2 },
      { delivered: 0, pending: 0, failed: 0, spam: 0 },
      { delivered: 0, pending: 0, failed: 1, spam: 0 },
    ]);
  });
});

onBothQueues('a search', (kind) => {
  test('finds what a person would call the same text, and nothing that they cannot see', async () => {
    const world = await setUp(kind, { types: { contact: { hide: ['token'] } } });
    const extra = Object.entries({ access_key: 'abkey', token: 'abtoken', company: 'Acme' });
    await insertAll(world, [
      saying('dashes', 'Call 312-555-0142.'),
      saying('digits', '3125550142'),
      saying('other', '412-555-0142, order 2026 and 4711'),
      saying('london', '+44 (0)20 7946 0958'),
      saying('berlin', '٠٣٠ ١٢٣٤٥٦٧'),
      saying('letters', 'Łódź Søren Straße Müller Æsop Işık ΟΔΟΣ o’clock ﬁne Ｗｉｄｅ sof\u00adty مُحَمَّد'),
      saying('plain', 'Lodz, STRASSE'),
      saying('phrase', 'The Blue\nones, 5" wide'),
      messageWith('delivered', { id: 'apart', payload: { colour: 'blue', message: 'ones', box: true } }),
      saying('XabY', 'Hi', { uid: 'UabU', extra: extra.map(([name, value]) => ({ name, value })) }),
      saying('0123456789', 'Hi'),
    ]);
    const searches = {
      'dashes digits': [
        '3125550142',
        '(312) 555-0142',
        '312.555.0142',
        '1-312-555-0142',
        '+1 312 555 0142',
        '"312 555 0142"',
      ],
      other: ['4711 2026', '412-555'],
      london: ['020 7946 0958', '+442079460958', '0044 20 7946 0958'],
      berlin: ['+49 30 1234567', '030/1234567'],
      'letters plain': ['lodz', 'Łódź', 'strasse', 'STRAẞE'],
      letters: [
        'soren',
        'soeren',
        'mueller',
        'muller',
        'aesop',
        'isik',
        'οδος',
        "o'clock",
        'fine softy',
        'محمد',
      ],
      phrase: ['"blue ones"', '“BLUE ONES” the', '5"'],
      'apart phrase': ['blue ones', '"blue ones'],
      XabY: ['XabY', 'xaby hi', 'UabU', 'acme'],
      '0123456789': ['0123456789'],
      '': ['ab', 'xab', 'abkey', 'abtoken', 'true', '"ones blue"'],
    };
    for (const _ of ['before it is indexed', 'after']) {
      for (const [ids, texts] of Object.entries(searches))
        for (const text of texts) {
          const hits = await found(world.store, { text, types: world.config.types });
          expect.soft(hits.sort().join(' '), text).toBe(ids);
        }
      await finishIndex(world.store);
    }
  });
});

describe("SQLite's search index", () => {
  const sql = (file, text) => {
    const db = new DatabaseSync(file, { timeout: 5000, returnArrays: true });
    try {
      return /^SELECT/.test(text) ? db.prepare(text).all().flat() : db.exec(text);
    } finally {
      db.close();
    }
  };
  const expectSound = (file) => sql(file, "INSERT INTO search (search, rank) VALUES ('integrity-check', 1)");
  const filesHold = (folder, text) =>
    readdirSync(folder).some(
      (name) => name.includes('.db') && readFileSync(join(folder, name)).includes(text),
    );

  test('finds what reading every message finds, while messages come, go and are indexed', async () => {
    const world = await setUp('sqlite');
    const pieces = [...'abAB é"*^-:(%_\'@.\0\n退款ßİΣς\u0301\uffff', '👋', 'AND', 'NEAR', 'ada@example.com'];
    const texts = (maxLength) =>
      fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength }).map((each) => each.join(''));
    const round = fc.record({
      added: fc.array(texts(14), { maxLength: 5 }),
      removed: fc.array(fc.nat(), { maxLength: 2 }),
      steps: fc.nat(3),
      searches: fc.array(texts(4), { minLength: 6, maxLength: 6 }),
    });
    let [stored, number, hits] = [[], 0, 0];
    for (const { added, removed, steps, searches } of fc.sample(round, { seed: 15, numRuns: 120 })) {
      // The newest go first, so that SQLite gives their row numbers out again.
      const doomed = removed.flatMap((pick) => stored[pick % 2 ? 0 : pick % stored.length] ?? []);
      await world.store.remove(await Promise.all(idsOf(doomed).map(world.get)));
      const fresh = added.map((text) => saying(`${number++}`, text, { createdAt: START + number }));
      await insertAll(world, fresh);
      stored = [...fresh.toReversed(), ...stored.filter((message) => !doomed.includes(message))];
      for (let step = 0; step < steps; step++) await world.store.updateIndex();

      for (const text of [...searches, ...added]) {
        const words = wordsIn(text);
        const expected = stored.filter(({ payload }) =>
          words.every((word) => searchable(payload.message).includes(word)),
        );
        expect(await found(world.store, text), JSON.stringify(text)).toEqual(idsOf(expected));
        hits += expected.length;
      }
    }
    expect(hits).toBeGreaterThan(1000);
    expectSound(world.env.HOOKPOST_DB);
  });

  test('gives only the matches to be read, and a common word or a long backlog hides none', async () => {
    const world = await setUp('sqlite');
    const texts = Array.from({ length: 5600 }, (_, index) =>
      index === 3 ? 'Zoë 退款' : `usual ${String.fromCodePoint(0x4e00 + (index % 300))}`.replace(' ', ' x'),
    );
    await Promise.all(
      texts.map((text, index) => world.store.insert(saying(`m${index}`, text, { createdAt: START + index }))),
    );
    async function expectFound() {
      expect(await found(world.store, 'zoe')).toEqual(['m3']);
      expect(await found(world.store, '退款')).toEqual(['m3']);
      expect(await found(world.store, 'usual')).toHaveLength(5599);
      expect(await found(world.store, { text: 'x', until: START + 5 })).toEqual(['m4', 'm2', 'm1', 'm0']);
    }
    await expectFound();
    await finishIndex(world.store);
    await expectFound();
    for (const word of ['zoe', '退款', '款']) {
      const read = [];
      for await (const { id } of world.store.find({ order: 'newest', words: [word] })) read.push(id);
      expect(read).toEqual(['m3']);
    }
  });

  test('a released file gets it, and it follows the writes of a program that knows nothing of it', async () => {
    const world = await setUp('sqlite');
    const file = join(world.folder, 'released.db');
    sql(file, readFileSync(join(import.meta.dirname, 'released/1/queue.sql'), 'utf8'));
    const rows = () => sql(file, 'SELECT * FROM messages ORDER BY seq');
    const before = rows();
    const [oldest, ...others] = sql(file, 'SELECT id FROM messages ORDER BY seq');
    const stores = await Promise.all([openSqlite(file), openSqlite(file)]);
    world.defer(() => Promise.all(stores.map((each) => each.close())));
    const [store] = stores;
    await Promise.all(stores.map((each) => finishIndex(each)));
    expect(rows()).toEqual(before);
    expect(sql(file, 'SELECT * FROM pragma_user_version')).toEqual([5]);
    expect(sql(file, 'SELECT count(*) FROM texts')).toEqual([others.length + 1]);
    expect(await found(store, oldest)).toContain(oldest);
    const always = [{ since: 0, until: 2 * START }];
    expect(await store.countIn(always)).toEqual([await store.count()]);

    sql(
      file,
      `UPDATE messages SET content = '{"type":"contact","payload":{"message":"Edited"}}' WHERE id = '${oldest}';
       DELETE FROM messages WHERE id = '${others.at(-1)}';
       INSERT INTO messages (id, version, state, plan, read, created_at, content) VALUES ('new', 1, 'pending', '', 0, 5, 'Broken')`,
    );
    for (const _ of ['before it is indexed', 'after']) {
      expect(await found(store, 'edited')).toEqual([oldest]);
      expect(await found(store, 'broken')).toEqual(['new']);
      await finishIndex(store);
    }
    expect(await store.countIn(always)).toEqual([await store.count()]);
    expectSound(file);
  });

  test('what an older release has indexed is indexed again, and that release adds no more', async () => {
    const content = JSON.stringify({ type: 'contact', payload: { message: 'Łódź' } });
    const asReleased = (seq) => `
      INSERT INTO messages (seq, id, version, state, plan, read, created_at, content)
        VALUES (${seq}, 'old${seq}', 1, 'delivered', '', 1, ${seq}, '${content}');
      INSERT INTO texts VALUES (${seq}, 'old${seq} łodz  ');
      INSERT INTO search (rowid, text) VALUES (${seq}, 'old${seq} łodz  ');
      DELETE FROM to_index WHERE seq = ${seq};`;
    const { store, env } = await setUpFromSql(`${fixture('2/upgraded/queue.sql')};${asReleased(100)}`);
    expect(() => sql(env.HOOKPOST_DB, asReleased(101))).toThrow('A newer release');
    for (const _ of ['before it is indexed', 'after']) {
      expect(await found(store, 'lodz')).toEqual(['old101', 'old100']);
      await finishIndex(store);
    }
    expectSound(env.HOOKPOST_DB);
  });

  test('a process waits for another that is upgrading the file', async () => {
    const world = await setUp('sqlite');
    const file = join(world.folder, 'released.db');
    sql(
      file,
      `${readFileSync(join(import.meta.dirname, 'released/1/queue.sql'), 'utf8')}; PRAGMA journal_mode = WAL`,
    );
    const other = new DatabaseSync(file);
    other.exec('BEGIN IMMEDIATE');
    setTimeout(() => other.exec('COMMIT'), 5500);
    const store = await openSqlite(file);
    expect((await store.count()).failed).toBe(1);
    await store.close();
    other.close();
  });

  test.each([
    [
      'a purge of a few',
      3,
      (world) => purgeMessages(world.config, world.store, { sender: 'qzj@example.com' }),
    ],
    [
      'a purge of many',
      520,
      (world) => purgeMessages(world.config, world.store, { sender: 'qzj@example.com' }),
    ],
    [
      'deleting in the inbox',
      3,
      (world) => deleteMessages(world.config, world.store, COMMAND_LINE, ['gone0', 'gone1', 'gone2']),
    ],
  ])(
    '%s leaves no trigram of the text in any file, and the rest is still found',
    async (_, count, remove) => {
      const world = await setUp('sqlite');
      const payload = {
        email: 'qzj@example.com',
        message: `Ωмега退 ${'long '.repeat(count > 3 ? 1 : 2000)}`,
      };
      const doomed = Array.from({ length: count }, (_, index) =>
        messageWith('delivered', { id: `gone${index}`, payload }),
      );
      const kept = Array.from({ length: 300 }, (_, index) => saying(`kept${index}`, `Stays ${index}`));
      await insertAll(world, [...kept.slice(0, 150), ...doomed, ...kept.slice(150)]);
      await finishIndex(world.store);
      expect(sql(world.env.HOOKPOST_DB, "SELECT count(*) FROM trigrams WHERE term = 'га退'")).toEqual([
        count,
      ]);
      await remove(world);
      expect(['qzj', 'га退', 'мег'].filter((text) => filesHold(world.folder, text))).toEqual([]);
      expect(await found(world.store, 'stays')).toHaveLength(300);
      await finishIndex(world.store);
      expect(await found(world.store, 'stays')).toHaveLength(300);
      expectSound(world.env.HOOKPOST_DB);
    },
  );

  test('deleting from a file too large to rewrite at once still clears the text', async () => {
    const world = await setUp('sqlite');
    await insertAll(
      world,
      Array.from({ length: 14 }, (_, index) => saying(`big${index}`, ' '.repeat(800_000))),
    );
    await insertAll(world, [saying('gone', 'Ωмега退 '.repeat(3000))]);
    await finishIndex(world.store);
    await deleteMessages(world.config, world.store, COMMAND_LINE, ['gone']);
    expect(filesHold(world.folder, 'мег')).toBe(false);
    expect(sql(world.env.HOOKPOST_DB, 'SELECT * FROM pragma_freelist_count')[0]).toBeGreaterThan(0);
  });

  test('is kept up by a running inbox, by `list --search` and by `import`', async () => {
    const world = await setUp('sqlite');
    const indexed = () => sql(world.env.HOOKPOST_DB, 'SELECT count(*) FROM texts')[0];
    await world.cli('import', join(import.meta.dirname, 'released/1/export.jsonl'));
    const imported = (await world.messages()).length;
    expect(indexed()).toBe(imported);
    await world.send('Walnut');
    expect(await world.json('list', '--search', 'alnu')).toHaveLength(1);
    expect(indexed()).toBe(imported + 1);
    await hostInbox(world);
    await world.send('Oak');
    await eventually(() => expect(indexed()).toBe(imported + 2));
  });
});
