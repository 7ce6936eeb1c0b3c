import { afterEach, describe, expect, test, vi } from 'vitest';
import { DAY, MINUTE } from '../../src/support/units/duration.ts';
import { hostInbox, insertAll, messageWith, request, setUpInbox, signIn, tokenOf } from '../support/inbox.js';
import { OPERATOR, setUpApp } from '../support/slack-requests.js';
import { onBothQueues, setUp } from '../support/world.js';

const PAGES = [
  '',
  '/',
  '?q=ada',
  '?state=spam',
  '/messages/held',
  '/messages/none',
  '/overview',
  '/delete?id=held',
  '/export.csv',
  '/other',
];

const CHANGES = [
  ...['handled', 'not-handled', 'spam', 'not-spam', 'retry', 'delete', 'delete-for-good'].map((action) => [
    '/messages',
    [
      ['action', action],
      ['id', 'held'],
      ['id', 'failed'],
    ],
  ]),
  ['/destinations/support/pause', []],
  ['/destinations/support/resume', []],
  ['/zone', [['zone', 'Asia/Tokyo']]],
  ['/sign-out', []],
];

async function withMessages(kind, settings) {
  const world = await setUpInbox(kind, settings);
  const payload = { email: 'ada@example.com', message: 'SECRET' };
  await insertAll(world, [
    messageWith('spam', { id: 'held', payload }),
    messageWith('failed', { id: 'failed', payload }),
  ]);
  const snapshot = async () => ({
    messages: await world.messages(),
    gate: await world.store.shared.get('destination:support'),
  });
  return Object.assign(world, { snapshot });
}

const altered = (token) => token.replace(/.$/, (last) => (last === '0' ? '1' : '0'));

onBothQueues('the guard', (kind) => {
  test('without a sign-in, every route gives one and the same answer, and changes nothing', async () => {
    const world = await withMessages(kind, { relay: { origins: ['*'] } });
    const before = await world.snapshot();
    const session = /hookpost_session=([^;]+)/.exec(world.owner.cookie)[1];
    const cookies = ['', 'x', altered(session), tokenOf(await world.inbox.link())].map(
      (each) => `hookpost_session=${each}`,
    );
    const answers = new Set();
    for (const cookie of cookies) {
      for (const [path, fields] of [...PAGES.map((path) => [path]), ...CHANGES]) {
        const form = fields && [['csrf', world.owner.csrf], ...fields];
        const { status, html, headers } = await request(`${world.inbox.url}/inbox${path}`, {
          cookie,
          form,
          origin: 'https://example.com',
        });
        answers.add(`${status} ${headers.get('access-control-allow-origin')} ${html}`);
      }
    }
    expect([...answers]).toEqual([expect.stringMatching(/^401 null [\s\S]*You are signed out/)]);
    expect([...answers][0]).not.toMatch(/SECRET|ada@|support/);
    expect(await world.snapshot()).toEqual(before);
  });

  test('a forged request changes nothing, whichever check it lacks', async () => {
    const world = await withMessages(kind, { relay: { origins: ['https://listed.example'] } });
    const { owner } = world;
    const other = await signIn(await world.inbox.link());
    const before = await world.snapshot();
    for (const [path, fields] of CHANGES) {
      const forgeries = [
        owner.get(path, { form: fields, origin: world.inbox.url }),
        owner.get(path, { form: [['csrf', other.csrf], ...fields] }),
        owner.post(path, fields, { origin: 'https://listed.example' }),
        owner.post(path, fields, { origin: 'null' }),
        owner.post(path, fields, { 'sec-fetch-site': 'same-site' }),
        owner.post(path, fields, { 'sec-fetch-site': 'cross-site', origin: world.inbox.url }),
      ];
      expect(
        (await Promise.all(forgeries)).map(({ status }) => status),
        path,
      ).toEqual(Array(6).fill(403));
      const asLink = await owner.get(`${path}?${new URLSearchParams([['csrf', owner.csrf], ...fields])}`);
      expect(asLink.status, path).toBe(404);
    }
    expect(await world.snapshot()).toEqual(before);
    expect((await owner.get()).status).toBe(200);
  });

  test('a link outlasts previews and forged tries, and then signs exactly one browser in', async () => {
    const world = await setUp(kind);
    const [first, second] = [await hostInbox(world), await hostInbox(world)];
    const link = await first.link();
    for (const method of ['GET', 'HEAD', 'GET']) {
      const preview = await fetch(link, { method });
      expect(preview.status).toBe(200);
      expect(preview.headers.getSetCookie()).toEqual([]);
    }
    const press = ({ url }, token, headers) =>
      request(`${url}/inbox/sign-in`, { form: { token }, ...headers });
    expect((await press(first, altered(tokenOf(link)))).status).toBe(401);
    expect((await press(first, tokenOf(link), { origin: 'https://other.example' })).status).toBe(403);
    const racers = await Promise.all(
      [first, second, first, second].map((each) => press(each, tokenOf(link))),
    );
    expect(racers.map(({ status }) => status).sort()).toEqual([303, 401, 401, 401]);
    expect((await request(link)).text).toContain('This link has expired');
  });

  test('a sign-in is stored as a hash, holds in every server, and ends in all of them', async () => {
    const world = await setUpInbox(kind);
    const second = await hostInbox(world);
    const [link, other] = [await world.inbox.link(), await signIn(await second.link())];
    const stored = JSON.stringify((await world.store.shared.get('inbox')).value);
    for (const token of [tokenOf(link), /session=([^;]+)/.exec(world.owner.cookie)[1]])
      for (const secret of [token.slice(0, 32), token.slice(-32)]) expect(stored).not.toContain(secret);

    const atSecond = async ({ cookie }) => (await request(`${second.url}/inbox`, { cookie })).status;
    expect(await atSecond(world.owner)).toBe(200);
    expect((await world.owner.post('/sign-out')).headers.get('set-cookie')).toMatch(/^hookpost_session=;/);
    expect(await atSecond(world.owner)).toBe(401);
    expect(await atSecond(other)).toBe(200);
    expect((await world.cli('inbox', '--sign-out')).stdout).toBe('Signed 1 browser out.\n');
    expect(await atSecond(other)).toBe(401);
    expect((await request(link)).status).toBe(401);
    expect((await (await signIn(await second.link())).get()).status).toBe(200);
  });

  test("an operator's link from Slack is private, signs their marks, and ends when they are removed", async () => {
    const relay = { url: 'https://forms.example.com' };
    const world = await setUpApp(kind, { settings: () => ({ relay }) });
    const linkIn = ({ body }) =>
      /https:\/\/forms\.example\.com\/inbox\/sign-in\?token=[\w-]+/.exec(JSON.stringify(body))?.[0];
    expect(linkIn(await world.answer('/hookpost inbox', { user_id: 'USTRANGER' }))).toBeUndefined();
    const answer = await world.answer('/hookpost inbox');
    expect(answer.body).toMatchObject({ response_type: 'ephemeral', unfurl_links: false });
    const unused = linkIn(await world.answer('/hookpost inbox'));
    const { url: server } = await hostInbox(world);
    const operator = await signIn(linkIn(answer), { server });
    await insertAll(world, [messageWith('delivered', { id: 'm' })]);
    await operator.act('handled', 'm');
    expect((await operator.get('/messages/m')).text).toContain(`Marked as handled by owner (${OPERATOR})`);

    await world.configure({ relay, slackApp: { operators: ['UOTHER'] } });
    const restarted = await hostInbox(world);
    expect((await request(`${restarted.url}/inbox`, { cookie: operator.cookie })).status).toBe(401);
    await expect(signIn(unused, { server: restarted.url })).rejects.toThrow('401');
    expect((await operator.get()).status, 'nor does listing them again bring it back').toBe(401);
  });
});

describe('on either queue', () => {
  afterEach(() => vi.useRealTimers());

  test('a link lasts ten minutes, and a sign-in 30 days', async () => {
    const world = await setUpInbox('sqlite');
    const [link, start] = [await world.inbox.link(), Date.now()];
    const statusesAfter = async (ms) => {
      vi.useFakeTimers({ toFake: ['Date'], now: start + ms });
      return [(await request(link)).status, (await world.owner.get()).status];
    };
    expect(await statusesAfter(9 * MINUTE)).toEqual([200, 200]);
    expect(await statusesAfter(11 * MINUTE)).toEqual([401, 200]);
    expect(await statusesAfter(30 * DAY - 5 * MINUTE)).toEqual([401, 200]);
    expect(await statusesAfter(30 * DAY + MINUTE)).toEqual([401, 401]);
  });

  test('cookies are HttpOnly and SameSite, and Secure behind HTTPS', async () => {
    const { inbox, owner } = await setUpInbox('sqlite');
    const attributes = (cookies) => cookies.map((cookie) => cookie.replace(/^.*?; /, ''));
    const plain = 'Max-Age=2592000; Path=/inbox; HttpOnly; SameSite=Lax';
    expect(attributes(owner.cookies)).toEqual([plain, plain]);
    const { cookies } = await signIn(await inbox.signInLink('https://example.com/forms/'), {
      server: inbox.url,
    });
    expect(new Set(attributes(cookies))).toEqual(
      new Set(['Max-Age=2592000; Path=/forms/inbox; HttpOnly; Secure; SameSite=Lax']),
    );
    const form = { token: tokenOf(await inbox.link()) };
    const proxied = await request(`${inbox.url}/inbox/sign-in`, { form, 'x-forwarded-proto': 'https' });
    expect(proxied.headers.get('set-cookie')).toContain('Secure');
  });

  test('no answer is cached or framed, and none allows inline script', async () => {
    const { owner, inbox } = await withMessages('sqlite');
    const paths = [...PAGES, '?state=bogus', '/script.js', '/sign-in'];
    const answers = [
      ...paths.map((path) => owner.get(path)),
      ...paths.map((path) => request(`${inbox.url}/inbox${path}`)),
      owner.post('/messages'),
    ];
    for (const { headers, html } of await Promise.all(answers)) {
      expect(Object.fromEntries(headers)).toMatchObject({
        'cache-control': 'no-store',
        'x-frame-options': 'DENY',
        'x-content-type-options': 'nosniff',
        'referrer-policy': 'same-origin',
        'content-security-policy': expect.stringMatching(
          /^default-src 'none';.*script-src 'self';.*frame-ancestors 'none'/,
        ),
      });
      expect(headers.get('content-security-policy')).not.toContain('unsafe');
      expect(html).not.toMatch(/<script(?! src)/);
    }
  });

  test('without relay.url, Slack says what is missing', async () => {
    const world = await setUpApp('sqlite');
    expect((await world.answer('/hookpost inbox')).text).toContain('relay.url');
  });
});
