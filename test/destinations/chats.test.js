// What the contract leaves to each chat service: imitators under `kind: slack`, forums, and Telegram's chats.
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { setUp } from '../support/world.js';
import { SERVICES } from './stand-ins/index.js';

const to = (settings, more) => ({ destinations: { out: { ...settings, rate: 0, ...more } } });
const LONG = Array.from({ length: 1500 }, (_, index) => `W${index}W`).join(' ');

describe.each([
  ['mattermost', '', 'Mattermost'],
  ['rocketchat', '', 'Rocket.Chat'],
  ['zulip', '', 'Zulip'],
  ['discord', '', 'Discord'],
  ['discord', '/slack', 'Discord'],
])('kind: slack with the URL of %s%s', (name, ending, title) => {
  async function setUpAsSlack() {
    const service = await SERVICES[name].start();
    const url = service.settings.url + ending;
    return { service, url, world: await setUp('sqlite', to({ kind: 'slack', url }, { buttons: true })) };
  }

  test('gets each form message once and whole, and doctor says why', async () => {
    const { service, world } = await setUpAsSlack();
    const message = `${'More than a notification holds. '.repeat(20)}The end.`;
    for (const email of ['ada@example.com', 'bob@example.com'])
      await world.send('', { payload: { email, message } });
    expect(await world.runOnce()).toEqual({ delivered: 2, failed: 0, faults: 0 });
    expect(service.shown.map(({ text }) => ({ text, from: text.match(/\w+@example.com/)[0] }))).toEqual([
      { text: expect.stringContaining(message), from: 'ada@example.com' },
      { text: expect.stringContaining(message), from: 'bob@example.com' },
    ]);
    const checks = (await world.json('doctor', '--send-test')).filter(
      (check) => check.name === 'destination out',
    );
    expect(checks).toMatchObject([
      { result: 'ok' },
      { result: 'warn', finding: expect.stringContaining(title), fix: `Set kind: ${name}.` },
    ]);
    expect(service.overLimits).toEqual([]);
  });

  test('gets a raw body unchanged, at the URL as written', async () => {
    const { service, url, world } = await setUpAsSlack();
    if (name === 'discord') service.reply = { body: 'ok' };
    const payload = { text: '<!channel> *Deployed*' };
    await world.send('', { type: 'slack', payload });
    expect((await world.runOnce()).delivered).toBe(1);
    expect(
      service.requests.map((request) => ({ url: request.url.href, payload: JSON.parse(request.raw) })),
    ).toEqual([{ url, payload }]);
  });
});

test.each([
  [`/chat/hooks/${'a1'.repeat(13)}`, 'mattermost'],
  [`/hooks/${'a'.repeat(25)}`, undefined],
  [`/hooks/${'A'.repeat(26)}`, undefined],
  ['/hooks/AbCdEfGhIjKlMnOpQ/token', 'rocketchat'],
  [`/hooks/${'a1'.repeat(12)}/token`, 'rocketchat'],
  ['/hooks/contactFormMessages/token', undefined],
  ['/api/webhooks/42/slack', undefined],
  ['/hooks/team/token', undefined],
  ['/hooks/catch/123/abc', undefined],
  ['/services/T0/B0/token', undefined],
])('the path %s under kind: slack is taken for %s', (path, kind) => {
  const { destinations } = parseConfig('', { SLACK_WEBHOOK_URL: `https://chat.example${path}` });
  expect(destinations.get('slack').treatedAs).toBe(kind);
});

test("a receiver of the owner's that answers as Slack does keeps working at a path like Rocket.Chat's", async () => {
  const world = await setUp('sqlite', (slack) =>
    to({ url: `${slack.origin}/hooks/AbCdEfGhIjKlMnOpQ/token` }),
  );
  await world.send('Hello');
  expect(await world.runOnce()).toEqual({ delivered: 1, failed: 0, faults: 0 });
});

test.each([
  'overriding destination channel is disabled for this integration',
  'invalid-channel',
  'error-not-allowed',
])('a raw body whose channel Rocket.Chat answers with %j fails alone', async (error) => {
  const service = await SERVICES.rocketchat.start();
  service.reply = ({ raw }) => raw.includes('#board') && { status: 400, body: { success: false, error } };
  const world = await setUp('sqlite', to(service.settings));
  const raw = (payload) => world.send('', { type: 'slack', payload });
  const ids = [await raw({ text: 'For the board', channel: '#board' }), await raw({ text: 'For all' })];
  await world.runOnce();
  expect(await Promise.all(ids.map(world.state))).toEqual(['failed', 'delivered']);
  expect(service.shown.map(({ text }) => text)).toEqual(['For all']);
  expect((await world.json('status')).destinations[0].state).toBe('ok');
});

test.each([
  'https://site.webhook.office.com/webhookb2/1@2/IncomingWebhook/3/4',
  'https://outlook.office.com/webhook/1@2/IncomingWebhook/3/4',
  'https://proxy.example/webhookb2/1@2/IncomingWebhook/3/4',
])('doctor names %s as retired', async (url) => {
  const world = await setUp('sqlite', to({ kind: 'teams', url }));
  expect((await world.json('doctor')).find(({ name }) => name === 'destination out')).toMatchObject({
    result: 'FAIL',
    finding: expect.stringContaining('retired'),
    fix: expect.stringContaining('Workflows'),
  });
});

describe('a Discord forum', () => {
  const threadsOf = ({ requests }) =>
    requests.map(({ raw, url }) => JSON.parse(raw).thread_name ?? url.searchParams.get('thread_id'));

  test('gets a thread for each message, with all of its parts', async () => {
    const forum = await SERVICES.discordForum.start();
    const world = await setUp('sqlite', to(forum.settings));
    const postman = world.postman();
    await world.send('', { payload: { name: 'Ada', message: LONG } });
    expect(await postman.runOnce()).toEqual({ delivered: 1, failed: 0, faults: 0 });
    await world.send('Hello');
    await postman.runOnce();
    const thread = '200000000000000001';
    expect(threadsOf(forum)).toEqual([
      null,
      expect.stringMatching(/^New contact message from Ada: W0W/),
      thread,
      thread,
      'New contact message: Hello',
    ]);
  });

  test('gets the rest of a message in a new thread when the first was deleted', async () => {
    const forum = await SERVICES.discordForum.start();
    forum.reply = ({ url }) => url.searchParams.has('thread_id') && { status: 400, body: { code: 10003 } };
    const world = await setUp('sqlite', to(forum.settings));
    await world.send(LONG);
    expect(await world.runOnce()).toEqual({ delivered: 1, failed: 0, faults: 0 });
    expect(forum.shown.flatMap(({ text }) => text.match(/W\d+W/g))).toHaveLength(1500);
  });

  test('that requires a tag is held with the cure', async () => {
    const forum = await SERVICES.discordForum.start();
    forum.reply = ({ raw }) => raw.includes('thread_name') && { status: 400, body: { code: 40067 } };
    const world = await setUp('sqlite', to(forum.settings));
    await world.send('Hello');
    await world.runOnce();
    expect((await world.cli('status')).stdout).toMatch(/held.*requires a tag.*thread_id/);
  });
});

describe('Telegram', () => {
  test('names the new id of a group that has moved, and tries a corrected chat at once', async () => {
    const telegram = await SERVICES.telegram.start();
    const slowly = { postman: { retry: { first: '10m' } } };
    const world = await setUp('sqlite', { ...to(telegram.settings, { chat: -5 }), ...slowly });
    telegram.reply = SERVICES.telegram.replies.find(({ name }) => name === 'upgraded').reply;
    const id = await world.send('Hello');
    await world.runOnce();
    expect((await world.cli('status')).stdout).toContain('set chat: "-1009876543210"');

    telegram.reply = undefined;
    await world.configure({ ...to(telegram.settings, { thread: 7 }), ...slowly });
    await world.runOnce();
    expect(await world.state(id)).toBe('delivered');
    expect(JSON.parse(telegram.requests[1].raw)).toMatchObject({
      message_thread_id: 7,
      link_preview_options: { is_disabled: true },
    });
  });

  test('paces each chat by itself, and sends a waiting message to a chat that is added', async () => {
    const telegram = await SERVICES.telegram.start();
    const chatOf = ({ raw }) => JSON.parse(raw).chat_id;
    telegram.reply = (request) =>
      chatOf(request) === '1'
        ? { status: 429, body: { ok: false, parameters: { retry_after: 600 } } }
        : { body: { ok: true } };
    const withChats = (...chats) => ({
      destinations: Object.fromEntries(chats.map((chat) => [`c${chat}`, { ...telegram.settings, chat }])),
      types: { contact: { to: chats.map((chat) => `c${chat}`), fields: { message: { kind: 'text' } } } },
    });
    const world = await setUp('sqlite', withChats(1, 2));
    await world.send('Hello');
    await world.runOnce();
    await world.configure(withChats(1, 2, 3));
    await world.runOnce();
    expect(telegram.requests.map(chatOf).sort()).toEqual(['1', '2', '3']);
  });
});

test.each([
  ['{ kind: telegram, chat: 1 }', /:2: .*token is missing/],
  ['{ kind: telegram, token: "1:s3cret" }', /chat is missing/],
  [
    '{ kind: telegram, token: "https://api.telegram.org/bot1:s3cret", chat: 1 }',
    /token must be the bot's token alone/,
  ],
  ['{ kind: telegram, token: "1:s3cret", chat: My group }', /chat must be a chat's id/],
  ['{ kind: telegram, token: "1:s3cret", caht: 1 }', /unknown key.*"chat"/],
  ['{ kind: teams }', /url is missing/],
  ['{ kind: teams, url: "https://a.example/s3cret", buttons: true }', /buttons works only with kind: slack/],
  ['{ url: "https://a.example/s3cret", chat: 1 }', /chat works only with kind: telegram/],
  ['{ kind: team }', /kind must be one of: .*teams, telegram/],
])('the destination %s is refused', (destination, message) => {
  const parse = () => parseConfig(`destinations:\n  a: ${destination}`, {}, 'hookpost.yaml');
  expect(parse).toThrow(message);
  expect(parse).not.toThrow(/s3cret/);
});

test("an unset token, and another kind's key that is switched off, stop no command from loading", () => {
  const text =
    'destinations:\n  a: { kind: telegram, token: ${TOKEN}, chat: ${CHAT}, buttons: false, install: false }';
  expect(parseConfig(text, {}).destinations.get('a').unset).toEqual(['TOKEN', 'CHAT']);
});
