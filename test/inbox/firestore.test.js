// What the inbox costs on Firestore, and which indexes it needs. The emulator itself never asks for one.
import { expect, test } from 'vitest';
import { SignIns } from '../../src/access/sign-ins.ts';
import { asMember } from '../../src/access/viewer.ts';
import { recordsOf } from '../../src/records/records.ts';
import { mergeIndexes } from '../../src/relay/rules/indexes.ts';
import { HOUR } from '../../src/support/units/duration.ts';
import { STATUS } from '../support/firestore-proxy.js';
import { hostInbox, insertAll, messageWith, request, signIn, tokenOf } from '../support/inbox.js';
import { eventually, onFirestore, setUp } from '../support/world.js';

const EQUALITIES = [5, 8];
const DESCENDING = 2;

/** The composite index that a query needs, as its fields; undefined if single-field ones serve. */
function indexNeededBy(request) {
  const query = request.structuredQuery ?? request.structuredAggregationQuery?.structuredQuery;
  if (!query) return undefined;
  const filters = (query.where?.compositeFilter?.filters ?? [query.where]).flatMap(
    (each) => each?.fieldFilter ?? [],
  );
  const equal = filters.filter(({ op }) => EQUALITIES.includes(op)).map(({ field }) => field.fieldPath);
  const [sorted] = [...query.orderBy, ...filters.filter(({ op }) => !EQUALITIES.includes(op))].filter(
    ({ field }) => field.fieldPath !== '__name__',
  );
  if (!equal.length || !sorted) return undefined;
  return `${equal.sort()} ${sorted.field.fieldPath} ${sorted.direction === DESCENDING ? 'DESCENDING' : 'ASCENDING'}`;
}

function generatedIndexes(config) {
  return JSON.parse(mergeIndexes(config)).indexes.map(({ fields }) => {
    const equal = fields.slice(0, -1).map(({ fieldPath }) => fieldPath);
    return `${equal.sort()} ${fields.at(-1).fieldPath} ${fields.at(-1).order}`;
  });
}

/** Production's answer to a query whose index is not among these. */
const onlyWith =
  (indexes) =>
  ({ request }) => {
    const needed = indexNeededBy(request);
    return (
      needed &&
      !indexes.includes(needed) && {
        code: STATUS.FAILED_PRECONDITION,
        message: `The query requires an index: ${needed}`,
      }
    );
  };

/** Nearly all are handled or spam. The few others lie far back. */
async function withLongQueue(count, settings) {
  const world = await setUp('firestore', settings);
  const rare = { [count - 5]: 'delivered', [count - 40]: 'pending', [count / 2]: 'failed' };
  const messages = Array.from({ length: count }, (_, index) =>
    messageWith(rare[index] ?? (index % 3 ? 'handled' : 'spam'), {
      id: `m${index}`,
      type: index === count - 5 ? 'quote' : 'contact',
      createdAt: Date.now() - index * HOUR,
      payload: { message: index === count - 5 ? 'Zebra' : 'Hi' },
    }),
  );
  await insertAll(world, messages);
  const proxy = await world.proxy();
  proxy.fault = onlyWith(generatedIndexes(world.config));
  const inbox = await hostInbox(world, { queue: proxy.queue });
  return Object.assign(world, { proxy, inbox, owner: await signIn(await inbox.link()) });
}

onFirestore('the inbox on Firestore', () => {
  test("a member's pages need no other index, and read none of the other types' messages", async () => {
    const inbox = { members: { one: { types: ['quote'] }, two: { types: ['quote', 'bug'] } } };
    const world = await withLongQueue(700, { types: { contact: {}, quote: {}, bug: {} }, inbox });
    for (const [index, member] of [...world.config.inbox.members.values()].entries()) {
      const signIns = new SignIns(world.config, recordsOf(world.store));
      const reader = await signIn(await signIns.createLink(world.inbox.url, asMember(member)));
      for (const path of [
        '',
        '?state=to-handle',
        '?state=delivered',
        '?q=zebra',
        '/messages/m695',
        '/overview',
      ]) {
        world.proxy.take();
        const { status, text } = await reader.get(path);
        expect(status, path).toBe(200);
        expect(text, path).toContain(path === '/overview' ? 'Delivered 1 ' : 'Zebra');
        const { reads } = world.proxy.take();
        expect(reads, path).toBeLessThanOrEqual((path === '/overview' ? 30 : 20) + 10 * index);
      }
    }
  });

  test('a page reads about what it shows, and a search goes further only when asked', async () => {
    const { owner, proxy } = await withLongQueue(700);
    const budgets = {
      '': [50, 70],
      '?state=spam': [50, 70],
      '?state=failed': [1, 20],
      '?state=waiting': [1, 25],
      '?type=quote': [1, 20],
      '?state=to-handle': [3, 90],
      '?state=to-handle&type=contact': [2, 90],
      '?state=spam&type=quote': [0, 20],
      '?state=delivered&type=quote': [1, 20],
      '/messages/m1': [0, 25],
      '/messages/m49': [0, 75],
      '/messages/m600': [0, 125],
      '/overview': [0, 120],
      '?q=zebra': [0, 380],
    };
    for (const [path, [shown, most]] of Object.entries(budgets)) {
      proxy.take();
      const { status, ids } = await owner.get(path);
      const { reads, writes } = proxy.take();
      expect(status, path).toBe(200);
      expect(ids, path).toHaveLength(shown);
      expect(writes, path).toBe(0);
      expect.soft(reads, path).toBeLessThanOrEqual(most);
    }
    expect((await owner.get('?q=zebra')).text).toMatch(/No match so far.*Searched back to.*Search further/);
    expect(await owner.ids('?q=zebra')).toEqual(['m695']);
  });

  test('an export reads no more than it says, and says where it stopped', { timeout: 180_000 }, async () => {
    const { owner, proxy } = await withLongQueue(5400);
    expect((await owner.get()).text).toContain('Export CSV (up to 5,000)');
    proxy.take();
    const rows = (await owner.get('/export.csv')).html.trim().split('\r\n');
    expect(rows).toHaveLength(5002);
    expect(rows.at(-1)).toMatch(/Only the newest 5,000.*up to \d{4}-/);
    expect(proxy.take().reads).toBeLessThanOrEqual(5210);
  });

  test('with the indexes of an earlier release, the views still work', async () => {
    const { owner, proxy } = await withLongQueue(100);
    proxy.fault = onlyWith([
      'read createdAt DESCENDING',
      'hookpost.state createdAt DESCENDING',
      'hookpost.state createdAt ASCENDING',
    ]);
    expect(await owner.ids('?type=quote')).toEqual(['m95']);
    expect(await owner.ids('?state=to-handle')).toEqual(['m50', 'm60', 'm95']);
    expect((await owner.get('/overview')).status).toBe(200);
    proxy.fault = onlyWith([]);
    expect(await owner.get()).toMatchObject({ status: 503, text: expect.stringContaining('lacks an index') });
  });

  test('a forged cookie or link costs no read, not even as the first request', async () => {
    const world = await setUp('firestore');
    const elsewhere = await hostInbox(await setUp('sqlite'));
    const [token, { cookie }] = [tokenOf(await elsewhere.link()), await signIn(await elsewhere.link())];
    const proxy = await world.proxy();
    const { url } = await hostInbox(world, { queue: proxy.queue });
    await eventually(async () => expect(await world.store.shared.get('inbox')).toBeDefined());
    proxy.take();
    const answers = await Promise.all([
      request(`${url}/inbox`, { cookie }),
      request(`${url}/inbox/sign-in?token=${token}`, { cookie }),
      request(`${url}/inbox/sign-in`, { form: { token } }),
      request(`${url}/inbox/messages`, { cookie, form: { action: 'spam' } }),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
    expect(proxy.take()).toEqual({ reads: 0, writes: 0 });
  });

  test('while Firestore is out of reach, a page says so and signs nobody out', async () => {
    const world = await setUp('firestore');
    const owner = await signIn(await (await hostInbox(world)).link());
    const proxy = await world.proxy();
    proxy.failAll({ code: STATUS.PERMISSION_DENIED });
    const { url } = await hostInbox(world, { queue: proxy.queue });
    const answer = await request(`${url}/inbox`, { cookie: owner.cookie });
    expect(answer.status).toBe(503);
    expect(answer.text).not.toContain(world.env.FIREBASE_PROJECT_ID);
    expect(world.logs).toMatchObject([
      { level: 'error', reason: expect.stringContaining('Cloud Datastore User') },
    ]);
    proxy.fault = undefined;
    expect((await request(`${url}/inbox`, { cookie: owner.cookie })).status).toBe(200);
  });
});
