// Proxies, slow links, and passwords in URLs.
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { Agent } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { loginOf, withEncodedLogin } from '../../src/support/url.ts';
import { resolveToBothKinds, startFarAway } from '../support/far-away.js';
import { startMail } from '../support/mail.js';
import { setUp } from '../support/world.js';

const loginIn = (header = '') => Buffer.from(header.replace('Basic ', ''), 'base64').toString();

/** A proxy that leads every tunnel to the stand-in, whatever host was asked for. */
async function startProxy(world, { login = '' } = {}) {
  const tunnels = [];
  const sockets = [];
  const server = createServer().on('connect', ({ url, headers }, client) => {
    tunnels.push(url);
    sockets.push(client.on('error', () => {}));
    if (loginIn(headers['proxy-authorization']) !== login) return client.end('HTTP/1.1 407 No\r\n\r\n');
    const upstream = connect(new URL(world.slack.origin).port, '127.0.0.1').on('error', () => {});
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { tunnels, address: `127.0.0.1:${server.address().port}` };
}

const at = (url) => ({ destinations: { out: { url, rate: 0 } } });
/** Nothing listens on these ports, so a post arrives only through the proxy. */
const BEHIND_PROXY = at('http://127.0.0.1:9/services/T/B/out');

test.each(['HTTP_PROXY', 'http_proxy'])('%s is used, also without a scheme, and by doctor', async (name) => {
  const world = await setUp('sqlite', BEHIND_PROXY);
  const proxy = await startProxy(world);
  appendFileSync(join(world.folder, '.env'), `${name}=${proxy.address}\n`);
  const id = await world.send('Hello');
  expect((await world.cli('postman', '--once')).status).toBe(0);
  expect((await world.cli('doctor', '--send-test')).stdout).toContain('accepted a test message');
  expect(proxy.tunnels).toEqual(['127.0.0.1:9', '127.0.0.1:9']);
  expect(world.slack.count(id)).toBe(1);
});

test('HTTPS_PROXY takes https URLs, and its refusal is named without its password', async () => {
  const world = await setUp('sqlite', at('https://127.0.0.1:9/services/T/B/out'));
  const proxy = await startProxy(world, { login: 'me:right' });
  world.env.HTTPS_PROXY = `http://me:s3cret@${proxy.address}`;
  const id = await world.send('Hello');
  const { stderr } = await world.cli('postman', '--once');
  expect(proxy.tunnels).toEqual(['127.0.0.1:9']);
  expect(await world.state(id)).toBe('pending');
  expect(stderr).toContain('the proxy answered HTTP 407');
  expect(stderr).not.toContain('s3cret');
});

test("a proxy's password is taken as pasted", async () => {
  const world = await setUp('sqlite', BEHIND_PROXY);
  const proxy = await startProxy(world, { login: 'me:50%off/#1' });
  world.env.HTTP_PROXY = `http://me:50%off/#1@${proxy.address}`;
  await world.send('Hello');
  expect((await world.cli('postman', '--once')).status).toBe(0);
});

test('a proxy that is no URL is named, and stops no other command', async () => {
  const world = await setUp('sqlite', {}, { HTTP_PROXY: 'http://s3cret:port' });
  const id = await world.send('Hello');
  const { stderr } = await world.cli('postman', '--once');
  expect(stderr).toMatch(/HTTP_PROXY is not a URL/);
  expect(stderr).not.toContain('s3cret');
  expect((await world.json('show', id)).state).toBe('pending');
});

test('a proxy that is down is named', async () => {
  const world = await setUp('sqlite', {}, { HTTP_PROXY: '127.0.0.1:9' });
  await world.send('Hello');
  expect((await world.cli('postman', '--once')).stderr).toContain('ECONNREFUSED at the proxy');
});

test('NO_PROXY=* passes by even a proxy that could not be used', async () => {
  const world = await setUp('sqlite', {}, { HTTP_PROXY: 'socks4://127.0.0.1:9', NO_PROXY: '*' });
  await world.send('Hello');
  expect((await world.runOnce()).delivered).toBe(1);
});

test("NO_PROXY and a program's own dispatcher each pass the proxy by", async () => {
  const world = await setUp('sqlite');
  const proxy = await startProxy(world);
  async function tunnelsWith(NO_PROXY, options) {
    Object.assign(world.env, { HTTP_PROXY: proxy.address, NO_PROXY });
    await world.configure({});
    await world.send('Hello');
    expect((await world.runOnce(options)).delivered).toBe(1);
    return proxy.tunnels.length;
  }
  expect(await tunnelsWith('.example.com, 127.0.0.1')).toBe(0);
  expect(await tunnelsWith('.example.com', { dispatcher: new Agent() })).toBe(0);
  expect(await tunnelsWith('.example.com')).toBe(1);
});

test.each(['slack', 'email'])('%s is reached over a slow link that has no IPv6', async (kind) => {
  const [world, mail] = [await setUp('sqlite'), await startMail()];
  const near = kind === 'email' ? mail.settings({ to: 'a@site.example' }) : { url: world.slack.url('out') };
  const url = new URL(near.url);
  const farAway = await startFarAway(Number(url.port));
  url.host = `localhost:${farAway.port}`;
  await world.configure({ destinations: { out: { ...near, url: url.href } } });
  resolveToBothKinds('localhost', () => setTimeout(farAway.open, 300));
  await world.send('Hello');
  expect(await world.runOnce()).toEqual({ delivered: 1, failed: 0, faults: 0 });
});

test('a password with a percent sign is sent as typed', async () => {
  const world = await setUp('sqlite', (slack) => at(slack.url('out').replace('//', '//user:50%off@')));
  await world.send('Hello');
  await world.runOnce();
  expect(world.slack.posts.map(({ headers }) => loginIn(headers.authorization))).toEqual(['user:50%off']);
});

test.each([
  ['user:50%off', 'user', '50%off'],
  ['user:50%25off', 'user', '50%off'],
  ['user:100%{sure}é', 'user', '100%{sure}é'],
  ['user:a/b+c=', 'user', 'a/b+c='],
  ['user:/a', 'user', '/a'],
  ['user:12#4?', 'user', '12#4?'],
  ['user:a\\b', 'user', 'a\\b'],
  ['user:abcd efgh', 'user', 'abcd efgh'],
  ['me@example.com:p@ss:word', 'me@example.com', 'p@ss:word'],
  ['me%40example.com:50%off/', 'me@example.com', '50%off/'],
  ['token', 'token', ''],
])('the login %j is read right', (login, user, password) => {
  const { destinations } = parseConfig('', { SLACK_WEBHOOK_URL: `https://${login}@example.com:8443/hook` });
  const url = new URL(destinations.get('slack').url);
  expect(loginOf(url)).toEqual({ user, password });
  expect(url.host).toBe('example.com:8443');
  expect(url.pathname).toBe('/hook');
});

test.each([
  ['smtp://u:p@mail.example:587/?from=me@other.example', 'mail.example:587', 'p'],
  ['smtp://me@example.com:a/b@mail.example?from=me@other.example', 'mail.example', 'a/b'],
  ['smtp://localhost:1025?from=me@other.example', 'localhost:1025', undefined],
  ['smtp://u:a?b=c@mail.example', 'mail.example', 'a?b=c'],
  ['https://u:pa/ss@hook.example/x?to=me@other.example', 'hook.example', 'pa/ss'],
])('an address in the query of %s is not taken for its host', (text, host, password) => {
  const url = new URL(withEncodedLogin(text));
  expect(url.host).toEqual(host);
  expect(loginOf(url)?.password).toEqual(password);
});

test.each([
  'https://example.com/a@b/c',
  'http://localhost:3000/hook?to=a@b.example',
  'https://u:p@example.com/a@b',
])('%s is left as it is', (url) =>
  expect(parseConfig('', { SLACK_WEBHOOK_URL: url }).destinations.get('slack').url).toBe(url),
);
