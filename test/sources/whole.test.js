// An event comes out as it went in, wherever it is asked for.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonText, parseExact, stringifyExact } from '../../src/support/text/exact-json.ts';
import { hostInbox, signIn } from '../support/inbox.js';
import { setUpRelay } from '../support/relay.js';
import { setUpSource } from '../support/senders.js';
import { jsonLines, onBothQueues, setUp } from '../support/world.js';

const COMPACT =
  '{"id":820982911946154508,"rate":0.1234567890123456789,"price":1.50,"far":1e400,"2":[[{"a":1},{"a":2}]],"__proto__":{"n":5},"note":"<script> $& \\"9007199254740993\\" \u202e\\u001b"}';
const BODY = `\n ${COMPACT.replaceAll('":', '": ').replaceAll(',"', ',\r\n\t"')}\n`;

onBothQueues('an event', (kind) => {
  test('reaches a webhook and a handler with every number exact', async () => {
    const type = { to: ['hook', 'form', 'code'], fields: { id: { kind: 'text' } } };
    const world = await setUpSource(kind, 'shopify', type, (slack) => ({
      destinations: {
        hook: { kind: 'webhook', url: slack.plainUrl('hook') },
        form: { kind: 'webhook', url: slack.plainUrl('form'), format: 'form' },
        code: { kind: 'handler' },
      },
    }));
    await world.storedEvent({ body: BODY, kind: 'orders/paid' });
    const handled = [];
    await world.runOnce({ handlers: { code: (message) => void handled.push(JSON.stringify(message)) } });

    const [{ raw, body }] = world.slack.to('hook');
    expect(raw).toContain(`"event":${COMPACT}`);
    expect(body).toMatchObject({ payload: { id: '820982911946154508' }, eventKind: 'orders/paid' });
    expect(new URLSearchParams(world.slack.to('form')[0].raw).get('event')).toBe(COMPACT);
    expect(JSON.parse(handled[0]).event).toEqual({
      ...JSON.parse(COMPACT),
      id: '820982911946154508',
      rate: '0.1234567890123456789',
      far: '1e400',
    });
  });

  test('is in show, list, the inbox and both exports, and comes back from an import', async () => {
    const world = await setUpSource(kind, 'shopify', { fields: { price: { kind: 'number' } } });
    const { id } = await world.storedEvent({ body: BODY, kind: 'orders/paid' });
    const printed = async (...args) => (await world.cli(...args)).stdout;
    const forTerminal = COMPACT.replace('\u202e', '\\u202e');
    expect(await printed('show', id, '--json')).toContain(`"event": ${forTerminal}`);
    expect(await printed('list', '--json')).toContain(`"event": ${forTerminal}`);
    expect(await printed('show', id)).toMatch(/Event: orders\/paid[\s\S]*\n {2}"id": 820982911946154508,\n/);
    expect(await printed('export', '--format', 'csv')).toContain(
      `event: ${forTerminal.replaceAll('"', '""')}`,
    );

    const owner = await signIn(await (await hostInbox(world)).link());
    const { html } = await owner.get(`/messages/${id}`);
    expect(html).toContain('&quot;id&quot;: 820982911946154508,');
    expect(html).toContain('&lt;script&gt;');

    const exported = await printed('export');
    expect(jsonLines(exported)).toMatchObject([{ v: 2, eventJson: BODY, eventKind: 'orders/paid' }]);
    const other = await setUp(kind);
    const file = join(other.folder, 'all.jsonl');
    writeFileSync(file, exported);
    for (const each of [other, world]) expect(await each.cli('import', file)).toMatchObject({ status: 0 });
    expect((await other.cli('export')).stdout).toBe(exported);
  });
});

test('a list that a server sends to a form stays valid JSON', async () => {
  const destinations = (slack) => ({
    destinations: { hook: { kind: 'webhook', url: slack.plainUrl('hook') } },
  });
  const world = await setUpRelay('sqlite', destinations, { HOOKPOST_API_KEY: 'key' });
  const lists = {
    items: [{ a: 1 }, { a: 2 }],
    one: [{ a: 1 }],
    rows: [[1, 2], [3]],
    mixed: ['a', null, { b: 1 }],
  };
  await world.stored(
    'contact',
    { message: 'Hi', ...lists, tags: ['a', 'b'] },
    { authorization: 'Bearer key' },
  );
  await world.runOnce();
  expect(world.slack.posts[0].body.extra).toEqual([
    ...Object.entries(lists).map(([name, list]) => ({ name, value: JSON.stringify(list) })),
    { name: 'tags', value: 'a, b' },
  ]);
});

test.each([
  ['9007199254740991', 9_007_199_254_740_991],
  ['-9007199254740992', '-9007199254740992'],
  ['0.30000000000000004', 0.1 + 0.2],
  ['0.300000000000000041', '0.300000000000000041'],
  ['1.5000000000000000000', 1.5],
  ['1E2', 100],
  ['1e-400', '1e-400'],
  ['0e5', 0],
])('a program gets the number %s as %j', (written, value) => {
  expect(parseExact(written)).toBe(value);
  expect(parseExact(`{"a":\n[${written}]}`)).toEqual({ a: [value] });
});

test('any JSON is the same when it is made compact, indented or put into other JSON', () => {
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.string(), (value, beside) => {
      const text = new JsonText(JSON.stringify(value, null, '\t'));
      expect(text.compact).toBe(JSON.stringify(value));
      expect(text.indented).toBe(JSON.stringify(value, null, 2));
      expect(stringifyExact([text, beside, text])).toBe(JSON.stringify([value, beside, value]));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('an event that an edit by hand has broken adds no key to the JSON around it', () => {
  const broken = '1,"state":"forged"';
  expect(JSON.parse(stringifyExact({ event: new JsonText(broken) }))).toEqual({ event: broken });
});
