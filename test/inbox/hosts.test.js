// The inbox under `hookpost inbox`, `serve` and `dev`, and the links that lead to it.
import { readdirSync } from 'node:fs';
import { get } from 'node:http';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { request, signIn } from '../support/inbox.js';
import { post } from '../support/relay.js';
import { setUpSpam } from '../support/spam.js';
import { onBothQueues, setUp, tempFolder } from '../support/world.js';

const LINK = /http\S+\/inbox\/sign-in\?token=[\w-]+(?=\n)/;

const statusAs = (host, url) =>
  new Promise((resolve, reject) =>
    get(url, { headers: { host } }, (reply) => resolve(reply.destroy().statusCode)).on('error', reject),
  );

onBothQueues('hookpost inbox', (kind) => {
  test('serves the queue on loopback, to no other host name, and delivers nothing', async () => {
    const world = await setUp(kind, {}, { HOST: '0.0.0.0' });
    const id = await world.send('Hi');
    const running = world.start(['inbox', '--port', '0']);
    const link = await running.says(LINK);
    const { origin, port, hostname } = new URL(link);
    expect(hostname).toBe('127.0.0.1');
    const hosts = ['evil.example', `localhost.evil.example:${port}`, `localhost:${port}`];
    expect(await Promise.all(hosts.map((host) => statusAs(host, link)))).toEqual([403, 403, 200]);
    expect(await (await signIn(link)).ids()).toEqual([id]);
    expect((await request(`${origin}/`)).headers.get('location')).toBe('/inbox');
    expect((await running.stop()).status).toBe(0);
    expect(world.slack.posts).toEqual([]);
  });
});

test('`serve` hosts it under the path of relay.url, for a link from `inbox --url`, and logs no token', async () => {
  const types = { inbox: { fields: { message: { kind: 'text' } } } };
  const world = await setUp(
    'sqlite',
    { types, relay: { url: 'https://example.com/forms' } },
    { HOOKPOST_LOG: 'debug' },
  );
  const [first, second] = await Promise.all([world.serve(), world.serve('--no-postman')]);
  const { stdout: link } = await world.cli('inbox', '--url', 'https://example.com/forms/');
  expect(link).toMatch(/^https:\/\/example\.com\/forms\/inbox\/sign-in\?token=[\w-]+\n$/);
  const owner = await signIn(link, { server: first.url });
  const { json } = await post(`${first.url}/f/inbox`, { message: 'A type may be named so' });
  const page = await request(`${second.url}/forms/inbox`, { cookie: owner.cookie });
  expect(page.ids).toEqual([json.id]);
  expect(page.html).toContain('href="/forms/inbox/overview"');
  expect(await statusAs('example.com', `${first.url}/inbox`)).toBe(401);
  const paused = await owner.post('/destinations/support/pause', [], { origin: 'https://example.com' });
  expect(paused.headers.get('location')).toBe('/forms/inbox/overview?done=paused%3Asupport');
  expect((await first.stop()).stderr).not.toMatch(/[\da-f]{32}-\d+/);
});

test('a relay whose own path is /inbox keeps its forms', async () => {
  const world = await setUp('sqlite', { relay: { url: 'https://example.com/inbox' } });
  const { url } = await world.serve();
  expect((await post(`${url}/inbox/f/contact`, { message: 'Hi' })).status).toBe(202);
  for (const given of ['https://example.com/inbox', 'https://example.com/inbox/inbox']) {
    const { stdout: link } = await world.cli('inbox', '--url', given);
    expect((await request(link.replace('https://example.com', url))).status).toBe(200);
  }
});

test('`dev` prints a link, reports its own postman, and shows a foreign host no message', async () => {
  const world = await setUp('sqlite');
  const link = await world.start(['dev', '--port', '0']).says(LINK);
  const { origin } = new URL(link);
  const paths = ['/', '/preview', '/inbox', '/inbox/overview', '/hookpost.js'];
  expect(await Promise.all(paths.map((path) => statusAs('evil.example', origin + path)))).toEqual([
    403, 403, 403, 403, 200,
  ]);
  expect((await request(`${origin}/inbox`)).status).toBe(401);
  const { text } = await (await signIn(link)).get('/overview');
  expect(text).toContain('The postman Running');
  expect(text).not.toContain('No postman');
});

test('`inbox` names a mistake, and makes no link for a queue that is not here', async () => {
  const cwd = tempFolder();
  const run = (...args) => runCommand(['inbox', ...args], { cwd });
  const mistakes = [
    [['--url', 'example.com'], 'must be an address'],
    [['--sign-out', '--port', '1'], 'only one of'],
    [['--url', 'https://example.com'], 'There is no queue at'],
  ];
  for (const [args, words] of mistakes)
    expect(await run(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  expect(readdirSync(cwd)).toEqual([]);
});

test('with relay.url, an alert and a notice of held spam link to their view', async () => {
  const world = await setUpSpam('sqlite', { block: ['casino'] }, (slack) => ({
    destinations: {
      support: { url: slack.url('support'), rate: 0 },
      ops: { url: slack.url('ops'), rate: 0 },
    },
    types: { contact: { to: ['support'], fields: { message: { kind: 'text' } } } },
    postman: { alertTo: 'ops' },
    relay: { url: 'https://forms.example.com' },
  }));
  world.slack.reply = ({ hook }) => hook === 'support' && { status: 400, body: 'invalid_payload' };
  await world.fates('Hi', 'A casino');
  await world.runOnce();
  const said = world.slack.posts.map(({ raw }) => raw).join();
  for (const view of ['failed', 'spam'])
    expect(said).toContain(`"url":"https://forms.example.com/inbox?state=${view}"`);
});
