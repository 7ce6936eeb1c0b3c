import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { discordLayout } from '../../src/destinations/discord/layout.ts';
import { runsOf, textOf } from '../../src/destinations/runs.ts';
import { slackLayout } from '../../src/destinations/slack/layout.ts';
import { toCard } from '../../src/messages/cards/card.ts';
import { discordRefuses, isUnsafe, shownIn, slackRefusal, textNodes } from '../support/limits.js';
import { ORDER } from '../support/types.js';

function cardOf(payload, { type, ...more } = {}) {
  const fields = Object.fromEntries(Object.keys(payload).map((name) => [name, { kind: 'text' }]));
  const { types } = parseConfig(JSON.stringify({ types: { t: type ?? { title: 'A title', fields } } }), {});
  return toCard(
    { id: 'the-id', type: 't', payload, createdAt: Date.UTC(2026, 0, 2, 3, 4), uid: 'u1', ...more },
    types.get('t'),
  );
}

function postsOf(card, { layout = slackLayout, plain = false } = {}) {
  const bodies = [];
  for (let offset = 0; offset !== undefined; ) {
    const { body, next } = layout.part(card, { offset, number: bodies.length + 1, plain, buttons: true });
    bodies.push(body);
    offset = next;
  }
  return bodies;
}

/** The fields' text over all posts, after checking each post. */
function arriving(card) {
  const bodies = postsOf(card);
  for (const body of bodies) {
    expect(slackRefusal(body)).toBeUndefined();
    expect(isUnsafe(body)).toBe(false);
    expect(shownIn(body)).toContain('the-id');
  }
  return bodies
    .flatMap(({ blocks }) => textNodes(blocks.filter(({ type }) => type === 'rich_text')))
    .map(({ text }) => text)
    .join('');
}

test('a post has the title, the fields in declared order, the time, the sender and the id', () => {
  const payload = {
    message: 'Hello',
    topics: ['sales', 'other'],
    newsletter: false,
    seats: 3,
    email: 'a@b.example',
    name: 'Ada',
  };
  const [body, more] = postsOf(
    cardOf(payload, { type: ORDER, signedIn: true, extra: [{ name: 'phone', value: '555' }] }),
  );
  expect(more).toBeUndefined();
  expect(body.text).toBe('New order from Ada: Hello');
  expect(shownIn(body).split('\n')).toEqual([
    'New order',
    'Name: Ada',
    'Email: a@b.example',
    'Seats: 3',
    'Newsletter: No',
    'Topics: sales, other',
    'Message: Hello',
    'Phone: 555',
    '<!date^1767323040^{date_short_pretty} at {time}|2026-01-02 03:04 UTC> Signed in as u1 ID the-id',
    'Mark handled Spam',
  ]);
});

test.each([
  ['3,001 letters', 'a'.repeat(3001)],
  ['700 ampersands', '&'.repeat(700)],
  ['10,000 ampersands', '&'.repeat(10_000)],
  ['an x and 2,000 emoji', `x${'😀'.repeat(2000)}`],
  [
    'backslashes, CRLF, a tab and a percent sign',
    'open "C:\\new\\temp"\r\n\t50% + tax *not bold* _nor this_',
  ],
  ['one letter under 9,000 accents', `e${'\u0301'.repeat(9000)}`],
])('%s arrives whole and as typed', (_, message) => {
  expect(arriving(cardOf({ message }))).toContain(message);
});

test('an emoji of several code points is not cut', () => {
  const family = '👨‍👩‍👧‍👦';
  const texts = postsOf(cardOf({ message: family.repeat(900) })).flatMap((body) => textNodes(body.blocks));
  const pieces = texts.filter(({ text }) => text.includes('👧'));
  expect(pieces.length).toBeGreaterThan(3);
  for (const { text } of pieces) expect(text.replaceAll(family, '')).toBe('');
});

test('a long subject is readable in full under a header that fits', () => {
  const subject = 's'.repeat(145);
  expect(arriving(cardOf({ message: 'Hi' }, { extra: [{ name: '_subject', value: subject }] }))).toContain(
    `Subject:\n${subject}`,
  );
});

test('blank fields are left out, and eleven short ones are all shown', () => {
  expect(arriving(cardOf({ phone: '', company: '   ', message: 'Hi' }))).toBe('Message: Hi');
  const eleven = Object.fromEntries(
    Array.from({ length: 11 }, (_, index) => [`f${index}`, `value ${index}`]),
  );
  expect(arriving(cardOf(eleven)).split('\n')).toHaveLength(11);
});

test('mentions and disguised links stay text, in blocks, the notification line and plain text', () => {
  const payload = { name: '<!channel>', message: '@here <https://evil.example|our invoice>' };
  expect(arriving(cardOf(payload))).toBe(`Name: ${payload.name}\nMessage: ${payload.message}`);
  expect(postsOf(cardOf(payload))[0]).toMatchObject({
    text: expect.stringContaining('&lt;!channel&gt;'),
    mrkdwn: false,
  });
  expect(isUnsafe(postsOf(cardOf(payload), { plain: true })[0])).toBe(false);
});

test('a long run of spaces is laid out for Discord, with the heading after it escaped', () => {
  const posts = postsOf(cardOf({ message: `a\n${' '.repeat(90_000)}b\n  # c` }), { layout: discordLayout });
  expect(posts.at(-1).embeds[0].description).toContain('b\n  \\# c');
});

test('Discord shows Markdown as typed, and pings nobody', () => {
  const [body] = postsOf(cardOf({ message: '@everyone <@1> [invoice](https://evil.example)\n# big' }), {
    layout: discordLayout,
  });
  expect(body.allowed_mentions).toEqual({ parse: [] });
  expect(body.embeds[0].description).toBe(
    '**Message:**\n@everyone \\<@1> \\[invoice\\](<https://evil.example>)\n\\# big',
  );
});

test.each([
  ['See https://example.com/a_b~c.', ['https://example.com/a_b~c']],
  [
    '(https://example.com/a_(b)), [http://example.com/?a[]=1]!',
    ['https://example.com/a_(b)', 'http://example.com/?a[]=1'],
  ],
  ['詳細はhttps://example.com/ページ。どうぞ', ['https://example.com/ページ']],
  [
    'Write to <ada.l+x@mail.example.com>, or bob@example.org.',
    ['mailto:ada.l+x@mail.example.com', 'mailto:bob@example.org'],
  ],
  ['https://bank.example@evil.example/', []],
  ['\u202ehttps://evil.example/elpmaxe.knab', []],
  ['a?bcc=b@example.com', []],
  ['javascript:alert(1) https:// @all a@b', []],
])('in %j, the links are %j', (message, urls) => {
  const [body] = postsOf(cardOf({ message }));
  expect(textNodes(body.blocks).flatMap(({ url }) => url ?? [])).toEqual(urls);
  expect(arriving(cardOf({ message }))).toContain(message);
});

test('no link is cut in two at the end of a block or a part', () => {
  const url = `https://example.com/${'a'.repeat(480)}`;
  const bodies = postsOf(cardOf({ message: `${url}"`.repeat(40) }));
  expect(bodies.flatMap(({ blocks }) => textNodes(blocks).flatMap((node) => node.url ?? []))).toEqual(
    Array(40).fill(url),
  );
});

describe('any message', () => {
  const piece = fc.oneof(
    fc.constantFrom('&', '<', '😀', '👩🏽‍🚀', '\n', ' ', '*', '\\', '<!here>', '\n- '),
    fc.string({ unit: 'binary', maxLength: 5 }),
  );
  const text = (most) =>
    fc
      .array(fc.tuple(piece, fc.integer({ min: 1, max: most })), { maxLength: 4 })
      .map((runs) => `x${runs.map(([unit, times]) => unit.repeat(times)).join('')}`);
  const card = (most) =>
    fc
      .tuple(
        text(60),
        fc.array(text(most), { maxLength: 12 }),
        fc.array(fc.record({ name: text(30), value: text(most) }), { maxLength: 3 }),
      )
      .map(([title, values, extra]) => {
        const payload = Object.fromEntries(values.map((value, index) => [`f${index}`, value]));
        return { ...cardOf(payload, { extra }), title };
      });
  const seeded = { seed: 20_261_221, numRuns: 60 };

  test("fits Slack's limits, with all of its text", () => {
    fc.assert(
      fc.property(card(900), (given) => {
        expect(arriving(given).endsWith(textOf(runsOf(given)))).toBe(true);
        for (const body of postsOf(given, { plain: true }))
          expect(slackRefusal(body) ?? isUnsafe(body)).toBe(false);
      }),
      seeded,
    );
  });

  test("fits Discord's limits, with all of its text", () => {
    fc.assert(
      fc.property(card(300), (given) => {
        const bodies = postsOf(given, { layout: discordLayout });
        const shown = bodies.map(({ embeds }) => embeds[0].description ?? '').join('');
        expect(shown.replace(/\\(.)|\*\*/gs, '$1')).toBe(textOf(runsOf(given)));
        expect(
          [...bodies, ...postsOf(given, { layout: discordLayout, plain: true })].filter(discordRefuses),
        ).toEqual([]);
      }),
      seeded,
    );
  });

  test('is whole in any digest that takes it', () => {
    fc.assert(
      fc.property(
        fc.array(card(6), { minLength: 2, maxLength: 30, size: 'max' }),
        fc.boolean(),
        (given, buttons) => {
          const cards = given.map((each, index) => ({ ...each, id: `id-${index}` }));
          const { body, count } = slackLayout.digest(cards, buttons);
          expect(slackRefusal(body) ?? isUnsafe(body)).toBe(false);
          const shown = textNodes(body.blocks)
            .map((node) => node.text)
            .join('');
          for (const each of cards.slice(0, count)) expect(shown).toContain(textOf(runsOf(each)));
          expect(discordRefuses(discordLayout.digest(cards, false).body)).toBe(false);
        },
      ),
      { ...seeded, numRuns: 20 },
    );
  });
});

test('a label cannot turn the link after it around', () => {
  const rows = [{ label: 'Site\u202e', value: 'https://evil.example/elpmaxe.knab' }];
  expect(runsOf({ rows })).toMatchObject([{ text: 'Site: ' }, { link: rows[0].value }]);
});
