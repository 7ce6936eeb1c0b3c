import { IncomingWebhook } from '@slack/webhook';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { post, setUpRelay } from '../support/relay.js';
import { CONTACT } from '../support/types.js';
import { eventually, onBothQueues } from '../support/world.js';

const TOKEN = 'Secret+of//the/hook==';
const PATH = `/hook/alerts/${TOKEN}`;
const types = { alerts: { raw: true, token: '${ALERTS_TOKEN}' }, closed: { raw: true }, contact: CONTACT };
const setUp = (kind) => setUpRelay(kind, { types, relay: { perIpPerMinute: 1 } }, { ALERTS_TOKEN: TOKEN });

onBothQueues('a tool that posts to a Slack webhook', (kind) => {
  test('gets ok once its body is stored, and Slack gets that body', async () => {
    const world = await setUp(kind);
    const body = {
      text: 'Disk <!here>',
      blocks: [{ type: 'section', text: { type: 'mrkdwn', text: '*Full*' } }],
    };
    expect(await new IncomingWebhook(world.url + PATH).send(body)).toEqual({ text: 'ok' });
    const form = new URLSearchParams({ payload: JSON.stringify({ text: 'A & B' }) });
    for (const _ of [1, 2])
      expect(await post(world.url + PATH, form)).toMatchObject({ status: 200, text: 'ok' });
    for (const _ of [1, 2]) await post(world.url + PATH, { text: 'Once' }, { 'idempotency-key': 'k' });
    await world.runOnce();
    expect(world.slack.posts.map((each) => each.body)).toEqual([
      body,
      { text: 'A & B' },
      { text: 'A & B' },
      { text: 'Once' },
    ]);
  });
});

test('what Slack takes from older tools and shell scripts is taken', async () => {
  const world = await setUp('sqlite');
  const attachment = { fallback: 'Built', color: 'good', fields: [{ title: 'Job', value: '7' }] };
  const cases = [
    ['{\n"text": "One\n\t\\"two\\" \\\\"\n}', 'application/json', { text: 'One\n\t"two" \\' }],
    [
      `payload=${encodeURIComponent('{"text": "A\r\nB"}')}`,
      'application/x-www-form-urlencoded',
      { text: 'A\r\nB' },
    ],
    [
      JSON.stringify({ username: 'CI', ...attachment }),
      'text/plain',
      { username: 'CI', attachments: [attachment] },
    ],
    ['{"text": "Page"}', 'text/html; charset=utf-8', { text: 'Page' }],
    ['{"text": "Bytes"}', 'application/octet-stream', { text: 'Bytes' }],
  ];
  for (const [body, type] of cases)
    expect(await post(world.url + PATH, body, { 'content-type': type }), body).toMatchObject({ text: 'ok' });
  await world.runOnce();
  expect(world.slack.posts.map(({ body }) => body)).toEqual(cases.map(([, , posted]) => posted));
});

test("a bad post gets Slack's error token, and no token reaches the log or status", async () => {
  const world = await setUp('sqlite');
  const hi = { text: 'Hi' };
  const cases = [
    [403, 'invalid_token', `${PATH}x`, hi],
    [403, 'invalid_token', '/hook/alerts', hi],
    [404, 'no_service', `/hook/closed/${TOKEN}`, hi],
    [404, 'no_service', `/hook/contact/${TOKEN}`, hi],
    [404, 'no_service', `/hook/${TOKEN}`, hi],
    [400, 'invalid_payload', PATH, '{"text":'],
    [400, 'invalid_payload', PATH, 'text=Hi'],
    [400, 'invalid_payload', PATH, 'payload=[1]'],
    [400, 'no_text', PATH, { username: 'bot' }],
    [400, 'invalid_blocks_format', PATH, { blocks: 'x' }],
    [400, 'invalid_attachments', PATH, { attachments: {} }],
    [400, 'too_many_attachments', PATH, { attachments: Array(101).fill(hi) }],
  ];
  for (const [status, text, path, body] of cases)
    expect(await post(world.url + path, body), path).toMatchObject({ status, text });
  await expect(new IncomingWebhook(`${world.url}${PATH}x`).send('Hi')).rejects.toThrow('403');
  expect(await world.total()).toBe(0);

  await eventually(async () =>
    expect((await world.cli('status')).stdout).toContain('3 × INVALID_TOKEN for alerts'),
  );
  expect(JSON.stringify([world.logs, await world.json('status')])).not.toContain('Secret');
  expect(await (await fetch(`${world.url}/hookpost.js`)).text()).not.toContain('Secret+');

  await world.queue.close();
  expect(await post(world.url + PATH, hi)).toMatchObject({ status: 500, text: 'rollup_error' });
});

test('only a raw type takes a token', () => {
  expect(() => parseConfig('types: { contact: { token: abc } }', {})).toThrow(
    'token works only with raw: true',
  );
});

test('doctor warns of a short token', async () => {
  const world = await setUpRelay('sqlite', { types }, { ALERTS_TOKEN: 'Short' });
  const { stdout } = await world.cli('doctor');
  expect(/token of alerts is short/.test(stdout)).toBe(true);
  expect(stdout).not.toContain('Short');
});
