// What every kind must do, against a stand-in that enforces its service's limits.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { carrierFor, KINDS } from '../../src/destinations/index.ts';
import { toCard } from '../../src/messages/cards/card.ts';
import { fakeClock, setUp } from '../support/world.js';
import { SERVICES } from './stand-ins/index.js';

const FIELDS = { name: { kind: 'text' }, email: { kind: 'email' }, message: { kind: 'text', max: 100_000 } };
const CLASS_OF = { message: 'refused', destination: 'held', passing: 'unavailable', rate: 'rate-limited' };

const TRICKS = [
  ...['<!channel>', '<!here>', '<@U012AB3CD>', '<@&1>', '<#C1>', '@channel', '@all', '@here', '@everyone'],
  ...[
    '@**all**',
    '@*team*',
    '@_x_',
    '\\@all',
    '&#64;all',
    '&commat;all',
    'x.@all.example',
    '_@all',
    '(@all)',
    '[](x)@all',
  ],
  ...['<users/all>', '{{ contact.EMAIL }}', '{% if a %}', '{#', '%recipient%', '=1+1', '{{_id}}'],
  ...['@admin', '/start', '/ban@bot', '<at>Ada</at>', '{{DATE(2026-01-01T00:00:00Z, LONG)}}', '<time:1>'],
  ...[
    '[our invoice](https://evil.example)',
    '<https://evil.example|our invoice>',
    '![x](https://evil.example/a.png)',
  ],
  ...[
    '<a href="https://evil.example">invoice</a>',
    '[a]: https://evil.example',
    'https://bank.example@evil.example/',
  ],
  ...[
    'https://example.com/a_b~c',
    'https://example.com/_a_/*b*/(c)?d=1&amp;e=[2]',
    'https://example.com/@all',
  ],
  ...[
    'ada_l@example.com',
    'a?cc=b@example.com',
    '*a*',
    '**a**',
    '_a_',
    '~~a~~',
    '||a||',
    '`a`',
    '```',
    '\n```\n',
  ],
  ...[
    '\n# a',
    '\n> a',
    '\n- a',
    '\n1. a',
    '\n    a',
    '\n===',
    '\n---',
    '|a|b|\n|-|-|',
    '$a$',
    '$$a$$',
    ':smile:',
    ' :) ',
  ],
  ...[
    '\\',
    'C:\\new',
    '&amp;',
    '&',
    '<',
    '>',
    '\r\n',
    '\n\n',
    '\n.\n',
    '\t',
    ' ',
    '👩🏽‍🚀',
    '日本語',
    'שלום',
    'word',
    'Look!',
    '(',
    ').',
    '5.',
    ':',
    '-',
  ],
];

/** Services differ in how they space text, and a zero-width space is not seen. */
const squeezed = (text) => text.replace(/[\s\u200b]/g, '');

/** What is missing of a text, if each post must carry one unbroken stretch of it. */
function missingOf(text, shown) {
  let rest = squeezed(text);
  for (const post of shown.map((each) => squeezed(each.text))) {
    let [low, high] = [0, rest.length];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (post.includes(rest.slice(0, middle))) low = middle;
      else high = middle - 1;
    }
    rest = rest.slice(low);
  }
  return rest.slice(0, 80);
}

function expectHarmless({ overLimits }, shown) {
  const bare = (address) =>
    squeezed(address.replace(/%[2-7][\dA-F]/g, decodeURIComponent)).replace(
      /^(mailto:|https?:)?(\/\/)?/i,
      '',
    );
  const disguised = shown.flatMap(({ links }) => links).filter(({ text, url }) => bare(text) !== bare(url));
  expect({ overLimits, pings: shown.flatMap(({ pings }) => pings), disguised }).toEqual({
    overLimits: [],
    pings: [],
    disguised: [],
  });
}

test('every kind has a stand-in', () => {
  expect(Object.keys(SERVICES)).toEqual(expect.arrayContaining([...KINDS.keys()]));
});

describe.each(Object.entries(SERVICES))('%s', (name, standIn) => {
  const { start, secret, replies, dead, rate, showsLinks = true, takesDigests = true } = standIn;
  const settingsOf = (service, more, subject) => ({
    destinations: { out: { ...service.settings, ...more } },
    types: { contact: { fields: FIELDS, subject } },
  });

  /** The kind's carrier, without a postman. */
  async function connect(subject) {
    const service = await start();
    const config = parseConfig(JSON.stringify(settingsOf(service, {}, subject)), {});
    const destination = config.destinations.get('out');
    const carrier = carrierFor(destination);
    const post = (body) => carrier.send(body, { url: destination.url, timeout: 20_000, network: {} });

    let count = 0;

    /** Gives the last outcome, and what readers were shown. */
    async function deliver(payload, { extra, plain = false } = {}) {
      const message = { id: `the_id-${++count}`, type: 'contact', createdAt: 0, payload, extra };
      const card = toCard(message, config.types.get('contact'));
      const before = service.shown.length;
      let outcome;
      for (let [offset, number] = [0, 1]; offset !== undefined; number++) {
        const { body, next } = carrier.layout?.part(card, { offset, number, plain, buttons: false }) ?? {
          body: message,
        };
        [outcome, offset] = [await post(body), next];
      }
      return { outcome, shown: service.shown.slice(before) };
    }
    return { service, destination, deliver };
  }

  test.each([false, true])(
    'any message arrives whole, pings nobody and disguises no link; plain: %s',
    async (plain) => {
      const { service, deliver } = await connect();
      async function check(message, label, value) {
        const extra = [{ name: `x ${label}`, value }];
        const { outcome, shown } = await deliver({ name: value, message }, { extra, plain });
        expectHarmless(service, shown);
        expect(outcome.result).toBe('accepted');
        expect(missingOf(message, shown)).toBe('');
        expect(missingOf(value, shown)).toBe('');
      }
      await check(TRICKS.join(' '), '@all', '<!channel>');
      await check(TRICKS.join('\n'), '[a](https://evil.example)', '@all');

      const trick = fc.constantFrom(...TRICKS);
      const text = fc
        .array(fc.tuple(trick, fc.constantFrom('', ' ', '\n')), { minLength: 1, maxLength: 12 })
        .map((each) => each.flat().join(''));
      const numRuns = Number(process.env.CONTRACT_RUNS ?? (name === 'email' ? 5 : 40));
      await fc.assert(fc.asyncProperty(text, trick, text, check), { seed: 20_261_224, numRuns });
    },
  );

  test.each([false, true])("a visitor's text in a subject pings nobody; plain: %s", async (plain) => {
    const { service, deliver } = await connect('{{name}} writes');
    const step = name === 'email' ? 12 : 3;
    for (let index = 0; index < TRICKS.length; index += step) {
      const payload = { name: TRICKS.slice(index, index + step).join(' '), message: 'Hello' };
      const { outcome, shown } = await deliver(payload, { plain });
      expectHarmless(service, shown);
      expect(outcome.result).toBe('accepted');
    }
  });

  test.each([
    ['4,000 Japanese letters', 'お問い合わせです。 '.repeat(400)],
    ['emoji of several code points', '👨‍👩‍👧‍👦 '.repeat(1500)],
    ['marks that grow when escaped', '<&*"\\ '.repeat(3000)],
    ['quotes and backslashes', '"\\'.repeat(10_000)],
    ['300 addresses and mentions', 'https://example.com/a_b ada@example.com @all\n'.repeat(300)],
    ['one long word', 'x'.repeat(20_000)],
  ])('%s fit its limits', async (_, message) => {
    const { service, deliver } = await connect();
    const { shown } = await deliver({ message });
    expectHarmless(service, shown);
    expect(missingOf(message, shown)).toBe('');
  });

  test.skipIf(!showsLinks)('an email address and a URL are links', async () => {
    const { deliver } = await connect();
    const { shown } = await deliver({
      email: 'ada_l@example.com',
      message: 'See https://example.com/a_b~c, please.',
    });
    expect(shown[0].links.map(({ url }) => url)).toEqual([
      'mailto:ada_l@example.com',
      'https://example.com/a_b~c',
    ]);
  });

  test('the postman brings every word of a long message and of a backlog once', async () => {
    const service = await start();
    const world = await setUp('sqlite', settingsOf(service, { rate: 0, digest: true }));
    // In capitals, so that none can turn up in a random id.
    const words = Array.from({ length: 4000 }, (_, index) => `W${index}W`);
    await world.send(words.slice(12).join(' '));
    for (const word of words.slice(0, 12)) await world.send(`${word} ${TRICKS.slice(0, 9).join(' ')}`);
    expect(await world.runOnce()).toEqual({ delivered: 13, failed: 0, faults: 0 });
    expectHarmless(service, service.shown);
    expect(service.shown.flatMap(({ text }) => text.match(/W\d+W/g)).sort()).toEqual(words.sort());
    const hasDigest = service.shown.some(({ text }) => text.includes('W0W') && text.includes('W1W'));
    expect(hasDigest).toBe(takesDigests);
  });

  test('each reply has its class, and its reason keeps the secret', async () => {
    const { service, deliver } = await connect();
    for (const { name: what, reply, fault, retryAfterMs } of replies) {
      service.reply = reply;
      const { outcome } = await deliver({ message: 'Hello' });
      expect(what).toEqual(what);
      expect(outcome.result).toEqual(CLASS_OF[fault]);
      expect(outcome.retryAfterMs).toEqual(retryAfterMs);
      expect(JSON.stringify(outcome)).not.toContain(secret);
    }
  });

  test('dead, it holds its messages for longer than any other fault, and logs no secret and no text', async () => {
    const service = await start();
    const world = await setUp('sqlite', settingsOf(service, { rate: 0 }));
    const clock = fakeClock();
    const ids = [await world.send('Private words'), await world.send('Private words')];
    service.reply = dead;
    for (let day = 0; day < 5; day++) {
      expect(await world.runOnce({ clock })).toEqual({ delivered: 0, failed: 0, faults: 1 });
      clock.advance(86_400_000);
    }
    const { stdout } = await world.cli('status');
    expect(stdout).toMatch(/^out +\w+ +held/m);
    service.reply = undefined;
    await world.runOnce({ clock });
    expect(await Promise.all(ids.map(world.state))).toEqual(['delivered', 'delivered']);
    const told = JSON.stringify([world.logs, stdout, (await world.get(ids[0])).hookpost]);
    for (const hidden of [secret, 'Private', '127.0.0.1']) expect(told).not.toContain(hidden);
  });

  test.skipIf(!rate)("its default rate is inside the service's limit", async () => {
    const { destination } = await connect();
    expect(destination.rate).toBeGreaterThan(0);
    expect(Math.ceil(destination.rate * rate.seconds)).toBeLessThanOrEqual(rate.posts);
  });
});
