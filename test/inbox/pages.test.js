import { describe, expect, test } from 'vitest';
import { storeRefusals } from '../../src/records/kinds/refusals.ts';
import { recordsOf } from '../../src/records/records.ts';
import { DAY, HOUR, MINUTE } from '../../src/support/units/duration.ts';
import { addDays, Zone } from '../../src/support/units/zone.ts';
import { hostInbox, insertAll, messageWith, setUpInbox, signIn } from '../support/inbox.js';
import { setUpSpam } from '../support/spam.js';
import { AWKWARD } from '../support/varied.js';
import { onBothQueues } from '../support/world.js';

const FATES = ['delivered', 'handled', 'pending', 'failed', 'spam'];

/** One message for each fate, named for it, the newest first. */
async function withEveryFate(kind, settings) {
  const world = await setUpInbox(kind, settings);
  const contentOf = (fate, index) => ({
    id: fate,
    createdAt: Date.now() - index * MINUTE,
    payload: { name: `Zoë ${index}`, email: `zoe${index}@example.com`, message: `=TEXT ${index}` },
  });
  await insertAll(
    world,
    FATES.map((fate, index) => messageWith(fate, contentOf(fate, index))),
  );
  return world;
}

onBothQueues('the inbox', (kind) => {
  test('each view, search and filter lists its messages, and exports the same', async () => {
    const world = await withEveryFate(kind);
    await insertAll(world, [
      messageWith('delivered', { id: 'old', type: 'quote', createdAt: Date.parse('2025-03-01T23:30Z') }),
    ]);
    const lists = {
      '': [...FATES, 'old'],
      '?state=to-handle': ['delivered', 'pending', 'failed', 'old'],
      '?state=waiting': ['pending'],
      '?state=pending': ['pending'],
      '?state=failed': ['failed'],
      '?state=spam': ['spam'],
      '?state=delivered&type=contact': ['delivered', 'handled'],
      '?type=quote': ['old'],
      '?q=OE3%40exam': ['failed'],
      '?q=zoe+text&state=spam&type=&from=&to=': ['spam'],
      '?q=%22+OR+*': [],
      '?from=2025-03-01&to=2025-03-01': ['old'],
      '?to=2025-02-28': [],
      '?from=1000-01-01&to=9999-12-31&type=quote': ['old'],
    };
    for (const [query, ids] of Object.entries(lists)) {
      const { status, ids: shown } = await world.owner.get(query);
      expect(status, query).toBe(200);
      expect(shown, query).toEqual(ids);
      const rows = (await world.owner.get(`/export.csv${query}`)).html.trim().split('\r\n');
      expect(
        rows.slice(1).map((row) => row.split(',')[0]),
        query,
      ).toEqual(ids);
    }
    const { html, headers } = await world.owner.get('/export.csv');
    expect(html).toContain("'=TEXT 0");
    expect(headers.get('content-disposition')).toMatch(/^attachment/);

    const inTokyo = await signIn(await world.inbox.link(), { zone: 'Asia/Tokyo' });
    expect((await inTokyo.get('?from=2025-03-02&to=2025-03-02')).ids).toEqual(['old']);
    expect((await inTokyo.get('/messages/old')).text).toContain('2 Mar 2025, 08:30:00');
  });

  test("the export has the reader's times, and says what is handled", async () => {
    const world = await setUpInbox(kind);
    const createdAt = Date.parse('2025-03-01T23:30:00Z');
    await insertAll(world, [
      messageWith('handled', { id: 'done', createdAt }),
      messageWith('delivered', { id: 'open', createdAt: Date.parse('2025-07-01T12:00:00Z') }),
    ]);
    const reader = await signIn(await world.inbox.link(), { zone: 'America/St_Johns' });
    const rows = (await reader.get('/export.csv')).html.trim().split('\r\n');
    expect(rows.map((row) => row.split(',')).map((cells) => [cells[3], cells.at(-1)])).toEqual([
      ['createdAt', 'handled'],
      ['2025-07-01T09:30:00.000-02:30', 'false'],
      ['2025-03-01T20:00:00.000-03:30', 'true'],
    ]);
  });

  test('a handled message is handled again once it is spam no more', async () => {
    const { owner, get, cli } = await withEveryFate(kind);
    const { mark } = (await get('handled')).hookpost;
    for (const release of [() => owner.act('not-spam', 'handled'), () => cli('retry', 'handled')]) {
      await owner.act('spam', 'handled', 'delivered');
      await release();
      expect((await get('handled')).hookpost.mark).toEqual(mark);
      expect((await owner.get('?state=to-handle')).ids).not.toContain('handled');
    }
    await owner.act('not-handled', 'handled');
    await owner.act('spam', 'handled');
    await owner.act('not-spam', 'handled', 'delivered');
    expect((await owner.get('?state=to-handle')).ids).toEqual(
      expect.arrayContaining(['handled', 'delivered']),
    );
  });

  test('paging reaches every message once, and the export has all pages', async () => {
    const world = await setUpInbox(kind);
    const ids = Array.from({ length: 120 }, (_, index) => `m${300 - index}`);
    await insertAll(
      world,
      ids.toReversed().map((id) => messageWith('delivered', { id, createdAt: 5000 })),
    );
    expect(await world.owner.ids('?type=contact')).toEqual(ids);
    const second = await world.owner.get((await world.owner.get()).next);
    const third = await world.owner.get(second.next);
    const newer = /rel="prev" href="\/inbox([^"]*)"/.exec(third.html)[1];
    expect((await world.owner.get(newer)).ids).toEqual(second.ids);
    expect((await world.owner.get('/export.csv')).html.trim().split('\r\n')).toHaveLength(121);
  });

  test('several messages are marked, retried and released at once, and the page says what became of them', async () => {
    const { owner, state, get } = await withEveryFate(kind);
    expect((await owner.act('handled', ...FATES)).text).toContain(
      '3 messages are marked as handled. 1 message was marked as handled already. 1 message is spam, and stays so',
    );
    await owner.act('not-handled', 'failed');
    expect((await owner.get('?state=to-handle')).ids).toEqual(['failed']);
    expect((await owner.act('retry', 'failed', 'spam')).text).toContain(
      '1 message is revived. 1 message is spam',
    );
    expect(await state('failed')).toBe('pending');
    expect(await state('spam')).toBe('spam');
    expect((await owner.act('not-spam', 'spam')).text).toContain('1 message is released');
    await owner.act('spam', 'delivered');
    expect(await state('spam')).toBe('pending');
    expect((await get('delivered')).hookpost.mark.by).toBe('inbox');
    expect((await owner.get('/messages/delivered')).text).toContain('Marked as spam in the inbox');
    expect((await owner.act('spam')).text).toContain('No message was selected.');
  });

  test('an action on messages of which some are gone is done for the rest, and says so', async () => {
    const { owner, state } = await withEveryFate(kind);
    const gone = '1 message is no longer there.';
    expect((await owner.act('spam', 'none', 'handled')).text).toContain(`is marked as spam. ${gone}`);
    expect((await owner.act('retry', 'failed', 'none')).text).toContain(`is revived. ${gone}`);
    expect(await state('handled')).toBe('spam');
    expect(await state('failed')).toBe('pending');
    expect((await owner.act('delete', 'none', 'spam')).text).toContain('Delete 1 message?');
    expect((await owner.act('delete-for-good', 'none', 'spam')).text).toContain(`is deleted. ${gone}`);
    for (const action of ['delete', 'delete-for-good', 'handled'])
      expect((await owner.act(action, 'spam')).text).toContain(gone);
  });

  test('previous and next lead through a list and its pages, also among messages of one moment', async () => {
    const world = await setUpInbox(kind);
    const ids = Array.from({ length: 110 }, (_, index) => `m${300 - index}`);
    const at = (id, index) =>
      messageWith(index % 2 ? 'spam' : 'delivered', { id, createdAt: 9000 - (index >> 2) });
    await insertAll(world, ids.map(at).toReversed());
    const shown = ids.filter((_, index) => index % 2);
    let path = `/messages/${shown[0]}?state=spam`;
    async function walk(rel) {
      const met = [];
      for (let next = path; next; ) {
        path = next.replaceAll('&amp;', '&');
        met.push(/m\d+/.exec(path)[0]);
        next = new RegExp(`rel="${rel}" href="/inbox([^"]*)"`).exec((await world.owner.get(path)).html)?.[1];
      }
      return met;
    }
    expect(await walk('next')).toEqual(shown);
    expect((await world.owner.get(path.replace(/^[^?]*/, ''))).ids).toEqual(shown.slice(50));
    expect(await walk('prev')).toEqual(shown.toReversed());
  });

  test('deleting asks first, and warns of what has not been delivered', async () => {
    const { owner } = await withEveryFate(kind);
    expect((await owner.act('delete', 'pending', 'spam')).text).toMatch(
      /Delete 2 messages\?.*Zoë 2.*1 message has not been delivered/,
    );
    expect(await owner.ids()).toEqual(FATES);
    expect(await owner.act('delete-for-good', 'pending', 'spam')).toMatchObject({
      text: expect.stringContaining('2 messages are deleted.'),
      ids: ['delivered', 'handled', 'failed'],
    });
  });

  test("a message's page tells what happened at each destination", async () => {
    const world = await setUpInbox(kind, (slack) => ({
      destinations: {
        good: { url: slack.url('good') },
        bad: { url: slack.url('bad') },
        down: { url: slack.url('down') },
      },
      types: { contact: { to: ['good', 'bad', 'down'], fields: { message: { kind: 'text' } } } },
      postman: { retry: { first: '10m' } },
    }));
    const replies = { bad: { status: 400, body: 'invalid_payload' }, down: { status: 500 } };
    world.slack.reply = ({ hook }) => replies[hook];
    const id = await world.send('Hi');
    expect((await world.owner.get(`/messages/${id}`)).text).toContain('No postman has picked it up yet.');
    await world.runOnce();
    const { text } = await world.owner.get(`/messages/${id}`);
    for (const part of [
      /good Delivered Accepted/,
      /bad Failed Refused invalid_payload/,
      /down Waiting Not reached HTTP 500 .* Next try/,
    ])
      expect(text).toMatch(part);
  });

  test('trouble shows on every page, and the overview has its reason and cure', async () => {
    const world = await setUpInbox(kind);
    const id = await world.send('Hi');
    const texts = () =>
      Promise.all(
        ['', '?state=spam', `/messages/${id}`, '/overview'].map(
          async (path) => (await world.owner.get(path)).text,
        ),
      );
    for (const text of await texts()) expect(text).toContain('No postman is running');

    world.slack.reply = () => ({ status: 404, body: 'no_service' });
    await world.runOnce();
    await storeRefusals(recordsOf(world.store), [
      { type: 'contcat', code: 'FORM_NOT_FOUND', count: 3, lastAt: Date.now() },
    ]);
    for (const text of await texts()) {
      expect(text).toContain('support is held');
      expect(text).not.toContain('No postman is');
    }
    const { text, html } = await world.owner.get('/overview');
    expect(text).toMatch(
      /The postman Running.*Held.*no_service.*Correct its URL.*3 × FORM_NOT_FOUND contcat.*nearest type is contact/,
    );
    expect(html).not.toContain(world.slack.origin);

    const press = async (verb, fields) =>
      (await world.owner.follow(await world.owner.post(`/destinations/support/${verb}`, fields))).text;
    expect(html).toContain('name="as" value="try"');
    expect(await press('resume', [['as', 'try']])).toContain('support is tried again now');
    expect(await press('pause')).toContain('support is now paused');
    expect(await press('pause')).toContain('support is already paused');
    expect((await world.owner.get('?done=paused:Click_here')).text).not.toContain('Click_here');
    for (const each of await texts()) expect(each).toContain('support is paused');
    world.slack.reply = () => undefined;
    expect(await press('resume')).toContain('support is resumed');
    await world.runOnce();
    for (const each of await texts()) expect(each).not.toContain('See what to do');
    expect((await world.owner.post('/destinations/none/pause')).status).toBe(404);
  });

  test("the chart counts 30 of the reader's days by outcome", async () => {
    const world = await setUpInbox(kind);
    const zone = new Zone('Asia/Kathmandu');
    const first = zone.startOf(addDays(zone.dayOf(Date.now()), -29));
    const times = {
      delivered: first - 1,
      handled: first,
      failed: first + DAY - 1,
      spam: first + DAY,
      pending: first + DAY + HOUR,
    };
    await insertAll(
      world,
      Object.entries(times).map(([fate, createdAt]) => messageWith(fate, { id: fate, createdAt })),
    );
    const { html, text } = await (await signIn(await world.inbox.link(), { zone: zone.name })).get(
      '/overview',
    );
    const bars = [...html.matchAll(/<g><title>.*?: (.*?)</g)].map(([, said]) => said);
    expect(bars).toEqual(['1 delivered, 1 failed', '1 waiting, 1 spam', ...Array(28).fill('none')]);
    expect(text).toContain('Delivered 1 Waiting 1 Failed 1 Spam 1');
  });

  test('a message opens whatever its id and its shape', async () => {
    const world = await setUpInbox(kind);
    const ids = ['a b?c#d&e', '100%25', 'inbox', 'sign-in', '名前', 'back\\slash', 'x.csv'];
    const payloads = [null, 'text', [1, [2]], { deep: { er: true } }, {}, 7, { message: '\n' }];
    await insertAll(
      world,
      ids.map((id, index) => ({ id, type: '', payload: payloads[index], read: false, createdAt: index })),
    );
    await insertAll(world, [
      { id: 'newer', type: 'contact', payload: {}, read: false, createdAt: 9, hookpost: { v: 2, to: 5 } },
    ]);
    const paths = [...(await world.owner.get()).html.matchAll(/href="\/inbox(\/messages\/[^"]*)"/g)].map(
      ([, path]) => path,
    );
    expect(paths).toHaveLength(8);
    for (const path of paths) expect((await world.owner.get(path)).status, path).toBe(200);
  });
});

describe('on either queue', () => {
  test("a visitor's text stays text on every page, and all of it is on the message's", async () => {
    const world = await setUpInbox('sqlite');
    const marked = '"><i>\'';
    await insertAll(world, [
      messageWith('failed', AWKWARD),
      messageWith('spam', { id: 'odd', type: marked, uid: marked, signedIn: true }),
    ]);
    await storeRefusals(recordsOf(world.store), [
      { type: marked, code: 'UNKNOWN_FIELD', origin: marked, field: marked, count: 1, lastAt: Date.now() },
    ]);
    const query = encodeURIComponent(marked);
    const paths = [
      '',
      `?q=${query}&type=${query}&done=${query}`,
      `?state=${query}`,
      '/messages/awkward',
      '/messages/odd',
      `/messages/${query}`,
      '/overview',
    ];
    const pages = await Promise.all([
      ...paths.map((path) => world.owner.get(path)),
      world.owner.act('delete', 'awkward', 'odd'),
    ]);
    for (const { html } of pages) expect(html).not.toMatch(/<i>|<img|<script>|<svg onload|<b>phone/);
    for (const written of ['&lt;script&gt;alert(1)', '+44 7700 900123', '_wpcf7', '&lt;svg onload'])
      expect(pages[3].html).toContain(written);
  });

  test('Reply leads to the sender alone, and the addresses in spam are no links', async () => {
    const world = await setUpInbox('sqlite');
    const payload = { email: 'a&cc=b?@example.com', message: 'Hi&bcc=c@example.com https://example.com/go' };
    await insertAll(
      world,
      ['delivered', 'spam'].map((fate) => messageWith(fate, { id: fate, payload })),
    );
    const { html } = await world.owner.get('/messages/delivered');
    const reply = new URL(/href="(mailto:[^"]*subject[^"]*)"/.exec(html)[1]);
    expect(decodeURIComponent(reply.pathname)).toEqual(payload.email);
    expect([...reply.searchParams.keys()]).toEqual(['subject']);
    expect(html).toContain('href="https://example.com/go"');
    expect((await world.owner.get('/messages/spam')).html).not.toContain('href="https://example.com/go"');
  });

  test('a bad address names its mistake, and an empty inbox says how to send a message', async () => {
    const { owner, cli } = await setUpInbox('sqlite');
    const mistakes = {
      '?state=new': 'There is no view',
      '?from=2026-02-30': 'is not a date',
      '?after=x': 'names no page',
    };
    for (const [query, words] of Object.entries(mistakes))
      expect(await owner.get(query)).toMatchObject({ status: 400, text: expect.stringContaining(words) });
    expect((await owner.post('/zone', [['zone', 'Mars/Olympus']])).status).toBe(400);
    expect((await owner.act('explode', 'm')).status).toBe(400);
    const { text, html } = await owner.get();
    expect(text).toMatch(/No messages yet.*\/f\/contact/);
    const { stdout: id } = await cli(.../<pre>npx hookpost (.*?)</.exec(html)[1].split(' '));
    expect(await owner.ids()).toEqual([id.trim()]);
  });

  test('a mark teaches the learner, which deleting spam leaves alone', async () => {
    const world = await setUpSpam('sqlite', { learn: true, block: ['casino'] });
    const owner = await signIn(await (await hostInbox(world)).link());
    const [taught, held] = await world.writeAll(['Cheap backlinks for your site today', 'A casino']);
    await world.runOnce();
    const learner = async () => (await world.store.shared.get('learner')).value;
    const before = await learner();
    await owner.act('spam', taught);
    const after = await learner();
    expect(after).not.toEqual(before);
    await owner.act('delete-for-good', held);
    expect(await learner()).toEqual(after);
    await owner.act('delete-for-good', taught);
    expect(after.examples).toHaveLength(1);
    expect(await learner()).toEqual(after);
  });

  test.each([
    ['Europe/Paris', '2026-03-29', '2026-03-28T23:00'],
    ['Europe/Paris', '2026-03-30', '2026-03-29T22:00'],
    ['America/Santiago', '2024-09-08', '2024-09-08T04:00'],
    ['America/Santiago', '2024-04-07', '2024-04-07T04:00'],
    ['America/Havana', '2024-11-03', '2024-11-03T04:00'],
    ['Pacific/Kiritimati', '2026-01-01', '2025-12-31T10:00'],
    ['UTC', '2026-01-01', '2026-01-01T00:00'],
  ])('in %s, %s starts at %s UTC', (name, day, start) => {
    expect(new Zone(name).startOf(day)).toBe(Date.parse(`${start}Z`));
  });
});

test('days in the wrong order, and a form that is too large, are named as the cause', async () => {
  const { owner } = await setUpInbox('sqlite');
  for (const path of ['', '/export.csv'])
    expect(await owner.get(`${path}?from=2026-02-01&to=2026-01-31`)).toMatchObject({
      status: 400,
      text: expect.stringContaining('2026-02-01, is later than the last'),
    });
  for (const path of ['/messages', '/sign-in'])
    expect(await owner.post(path, [['id', 'x'.repeat(530_000)]])).toMatchObject({
      status: 413,
      text: expect.stringContaining('larger than 512 KB'),
    });
});

test('ids that are too long for an address are asked about all the same', async () => {
  const world = await setUpInbox('sqlite');
  const ids = Array.from({ length: 20 }, (_, index) => String(index).padEnd(1000, 'x'));
  await insertAll(
    world,
    ids.map((id) => messageWith('delivered', { id })),
  );
  expect((await world.owner.act('delete', ...ids)).text).toContain('Delete 20 messages?');
});
