import { describe, expect, test } from 'vitest';
import { isValidSlackRequest, verifySlackRequest } from '../../src/index.ts';
import { destinationRecord } from '../../src/records/kinds/destination.ts';
import { recordsOf } from '../../src/records/records.ts';
import { SLACK_ENV, setUpApp, signed } from '../support/slack-requests.js';
import { onBothQueues } from '../support/world.js';

/** The worked example in Slack's documentation, "Verifying requests from Slack". */
const PUBLISHED = {
  signingSecret: '8f742231b10e8888abcd99yyyzzz85a5',
  body: 'token=xyzz0WbapA4vBCDEFasx0q6G&team_id=T1DC2JH3J&team_domain=testteamnow&channel_id=G8PSS9T3V&channel_name=foobar&user_id=U2CERLKJA&user_name=roadrunner&command=%2Fwebhook-collect&text=&response_url=https%3A%2F%2Fhooks.slack.com%2Fcommands%2FT1DC2JH3J%2F397700885554%2F96rGlfmibIGlgcZRskXaIFfN&trigger_id=398738663015.47445629121.803a0bc887a14d10d2c447fce8b6703c',
  headers: {
    'x-slack-request-timestamp': 1531420618,
    'X-Slack-Signature': 'v0=a2114d57b48eac39b9ad189dd8316235a7b4a8d21a10bd27519666489c69b503',
  },
  nowMilliseconds: 1531420618_000,
};
const BAD_SIGNATURES = ['v0=abc', '', `v0=${'a'.repeat(63)}é`];

describe('verifySlackRequest', () => {
  const at = (seconds) => ({ nowMilliseconds: PUBLISHED.nowMilliseconds + seconds * 1000 });
  const withHeader = (name, value) => ({ headers: { ...PUBLISHED.headers, [name]: value } });

  test.each([
    ['as text', {}],
    ['as bytes', { body: Buffer.from(PUBLISHED.body) }],
    ['with fetch Headers', { headers: new Headers(PUBLISHED.headers) }],
    ['300 s later', at(300)],
    ['300 s earlier', at(-300)],
  ])("accepts Slack's published example %s", (_, changes) => {
    expect(isValidSlackRequest({ ...PUBLISHED, ...changes })).toBe(true);
  });

  test.each([
    ['SLACK_REQUEST_STALE', at(301)],
    ['SLACK_REQUEST_STALE', at(-301)],
    ['SLACK_SECRET_MISSING', { signingSecret: '' }],
    ['SLACK_SIGNATURE_MISMATCH', { body: `${PUBLISHED.body}&` }],
    ['SLACK_SIGNATURE_MISMATCH', withHeader('X-Slack-Signature', BAD_SIGNATURES[0])],
    ['SLACK_SIGNATURE_MISMATCH', withHeader('X-Slack-Signature', BAD_SIGNATURES[2])],
    ['SLACK_HEADER_INVALID', withHeader('x-slack-request-timestamp', 'NaN')],
    ['SLACK_HEADER_INVALID', { headers: {} }],
  ])('throws %s (%#)', (code, changes) => {
    expect(() => verifySlackRequest({ ...PUBLISHED, ...changes })).toThrow(expect.objectContaining({ code }));
    expect(isValidSlackRequest({ ...PUBLISHED, ...changes })).toBe(false);
  });
});

const isPaused = async ({ store }) =>
  Boolean((await recordsOf(store).read(destinationRecord('support'))).paused);

test('a body with %2A, %27 and %28 verifies, from its raw bytes', async () => {
  const { url } = await setUpApp('sqlite');
  const body = 'command=%2Fhookpost&text=%2A%27%28%20x';
  expect((await fetch(`${url}/slack/commands`, { method: 'POST', body, headers: signed(body) })).status).toBe(
    200,
  );
});

test('a forged, stale or unsigned request gets a 401, and has no effect', async () => {
  const world = await setUpApp('sqlite');
  const { body, send } = world.prepareCommand('/hookpost pause support', {
    token: SLACK_ENV.SLACK_SIGNING_SECRET,
  });
  for (const headers of [
    {},
    signed(body, { secret: 'guess' }),
    signed(body, { age: 310 }),
    signed(body, { age: -310 }),
    signed(`${body}x`),
    ...BAD_SIGNATURES.map((signature) => ({ ...signed(body), 'x-slack-signature': signature })),
  ]) {
    expect((await send(headers)).status).toBe(401);
  }
  const probe = await world.prepareCommand('/hookpost pause support', { ssl_check: '1' }).send({});
  expect(probe.status).toBe(200);
  expect(probe.raw).toBe('');
  expect(await isPaused(world)).toBe(false);
  await send();
  expect(await isPaused(world)).toBe(true);
});

test('with no secret the routes are closed, unless the deprecated token is opted in to', async () => {
  const env = { SLACK_SIGNING_SECRET: '' };
  const closed = await setUpApp('sqlite', { env });
  const { body, send } = closed.prepareCommand('/hookpost status', { token: '' });
  expect((await send(signed(body, { secret: '' }))).status).toBe(401);
  expect((await fetch(`${closed.url}/slack/install`)).status).toBe(401);

  const old = await setUpApp('sqlite', { env, settings: () => ({ slackApp: { verificationToken: 'old' } }) });
  const statusWith = async (token) =>
    (await old.prepareCommand('/hookpost status', { token }).send({})).status;
  expect(await statusWith('old')).toBe(200);
  expect(await statusWith('other')).toBe(401);
});

onBothQueues('a replayed request', (kind) => {
  test('acts once, even when the copies race', async () => {
    const world = await setUpApp(kind);
    const { send } = world.prepareCommand('/hookpost send contact Hello');
    await Promise.all([send(), send(), send()]);
    await send();
    await world.app.close();
    expect(await world.store.count()).toMatchObject({ pending: 1 });
  });
});
