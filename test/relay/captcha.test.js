import { describe, expect, test, vi } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { createRelay } from '../../src/index.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { PROVIDER_NAMES, SECRET, startCaptcha } from '../support/captcha.js';
import { AS_PAGE, post } from '../support/relay.js';
import { setUpSpam } from '../support/spam.js';
import { AUTH_PROJECT, eventually, onBothQueues, onFirestore, signUp } from '../support/world.js';

const KEY = 'k'.repeat(32);
const fields = { email: { kind: 'email' }, message: { kind: 'text' } };
const TYPES = { contact: { captcha: true, to: ['slack'], fields }, open: { to: ['slack'], fields } };
const formOf = (values) => String(new URLSearchParams(values));

async function setUpCaptcha(kind, provider = 'turnstile', own = {}, env = {}) {
  const captcha = await startCaptcha(provider);
  const settings = (slack) => ({
    destinations: { slack: { url: slack.url('support'), rate: 0 }, ops: opsOf(slack) },
    types: TYPES,
    relay: {
      origins: ['https://site.example', 'https://*.shop.example:8443'],
      captcha: { ...captcha.settings, ...own },
    },
    postman: { alertTo: 'ops' },
  });
  const world = await setUpSpam(kind, undefined, settings, { HOOKPOST_API_KEY: KEY, ...env });
  return Object.assign(world, { captcha, settings });
}

describe.each(PROVIDER_NAMES)('%s', (provider) => {
  test('lets a token in once, and stores none', async () => {
    const { captcha, ...world } = await setUpCaptcha('sqlite', provider);
    const solved = captcha.solved();
    const message = await world.stored('contact', { message: 'Hi', ...solved });
    expect(message.extra).toBeUndefined();
    expect(message.hookpost).toBeUndefined();
    expect(captcha.asked).toEqual([
      { secret: SECRET, response: solved[captcha.input], remoteip: '127.0.0.1' },
    ]);
    expect((await world.post('contact', { message: 'Another', ...solved })).code).toBe('CAPTCHA_FAILED');
    expect(
      (await world.post('contact', { message: 'Hi', ...solved }, { 'idempotency-key': 'new' })).code,
    ).toBe('CAPTCHA_FAILED');
    expect(await world.total()).toBe(1);
  });

  test('refuses a token that is missing, made up or late, and the owner sees that', async () => {
    const { captcha, ...world } = await setUpCaptcha('sqlite', provider);
    const tokens = [
      undefined,
      ' ',
      { a: 1 },
      'made-up',
      'x'.repeat(50_000),
      captcha.issue({ age: captcha.lasts + 1000 }),
    ];
    const replies = [];
    for (const token of tokens)
      replies.push(await world.post('contact', { message: 'Hi', [captcha.input]: token }));
    expect(replies.map(({ status, code }) => `${status} ${code}`)).toEqual([
      ...Array(3).fill('422 CAPTCHA_MISSING'),
      ...Array(3).fill('422 CAPTCHA_FAILED'),
    ]);
    expect(await world.total()).toBe(0);
    expect(captcha.asked).toHaveLength(2);
    expect(world.logs).toContainEqual(expect.objectContaining({ type: 'contact', code: 'CAPTCHA_FAILED' }));
  });

  test('takes the message unverified when the secret is wrong, and logs neither it nor the token', async () => {
    const world = await setUpCaptcha('sqlite', provider, { secret: 'SECRET-OF-ANOTHER' });
    const { hookpost } = await world.stored('contact', { message: 'Hi', ...world.captcha.solved() });
    expect(hookpost.unverified).toMatch(
      provider === 'recaptcha'
        ? /refuses the secret or the token/
        : /refuses the secret \(invalid-input-secret\)/,
    );
    expect(JSON.stringify(world.logs)).toMatch(/taken unverified/);
    expect(JSON.stringify(world.logs)).not.toMatch(/SECRET-OF|TOKEN\./);
  });

  test('refuses a token from another site or action, and the log says which', async () => {
    const { captcha, ...world } = await setUpCaptcha('sqlite', provider, { action: 'contact' });
    const send = async (facts) =>
      (await world.post('contact', { message: 'Hi', ...captcha.solved(facts) })).code;
    for (const hostname of ['evil.example', 'evilsite.example', 'site.example.evil.example', 'shop.example'])
      expect(await send({ hostname }), hostname).toBe('CAPTCHA_FAILED');
    for (const action of ['login', '']) expect(await send({ action }), action).toBe('CAPTCHA_FAILED');
    expect(world.logs).toContainEqual(
      expect.objectContaining({ reason: 'it is from evil.example, which is not in relay.origins' }),
    );

    const good = [
      { hostname: 'site.example', action: 'contact' },
      { hostname: 'www.shop.example' },
      { hostname: 'not-provided' },
      { hostname: 'testkey.google.com' },
      { hostname: 'example.com', metadata: { result_with_testing_key: true } },
    ];
    for (const facts of good) expect(await send(facts), facts.hostname).toBeUndefined();
    expect((await world.messages()).map(({ hookpost }) => hookpost)).toEqual(good.map(() => undefined));
  });
});

test('a reCAPTCHA score below minScore is refused, under any name that a script gives the token', async () => {
  const { captcha, ...world } = await setUpCaptcha('sqlite', 'recaptcha', { minScore: 0.6 });
  const send = (score) => world.post('contact', { message: 'Hi', recaptcha_token: captcha.issue({ score }) });
  expect((await send(0.5)).code).toBe('CAPTCHA_LOW_SCORE');
  expect((await send(0)).code).toBe('CAPTCHA_LOW_SCORE');
  expect((await send(0.6)).status).toBe(202);
});

test('without the setting, a token may be for any action', async () => {
  const world = await setUpCaptcha('sqlite', 'recaptcha');
  const message = await world.stored('contact', {
    message: 'Hi',
    ...world.captcha.solved({ action: 'homepage' }),
  });
  expect(message.hookpost).toBeUndefined();
});

onBothQueues('reCAPTCHA', (kind) => {
  test('blames a token that it does not know only once another has shown the secret to be right', async () => {
    const { captcha, ...world } = await setUpCaptcha(kind, 'recaptcha');
    const forged = { message: 'Hi', [captcha.input]: 'A'.repeat(500) };
    await world.stored('contact', forged);
    await world.runOnce();
    expect(alertsTo(world.slack)).toMatchObject([
      { event: 'unverified', reason: expect.stringContaining('secret') },
    ]);

    await world.stored('contact', { message: 'Real', ...captcha.solved() });
    const restarted = await world.serve('--no-postman');
    for (const url of [world.url, restarted.url])
      expect((await post(`${url}/f/contact`, { ...forged, message: 'Again' })).code).toBe('CAPTCHA_FAILED');
    expect(JSON.stringify(await world.store.shared.get('captcha'))).not.toContain(SECRET);
  });
});

test('hCaptcha is given the site key, and a token of another is unverified', async () => {
  const world = await setUpCaptcha('sqlite', 'hcaptcha', { siteKey: 'site' });
  const send = async (siteKey) =>
    (await world.stored('contact', { message: 'Hi', ...world.captcha.solved({ siteKey }) })).hookpost
      ?.unverified;
  expect(await send('site')).toBeUndefined();
  expect(await send('other')).toBe('hCaptcha refuses the secret (sitekey-secret-mismatch)');
});

test('servers and other types need no token', async () => {
  const world = await setUpCaptcha('sqlite');
  await world.stored('contact', { message: 'Hi' }, { authorization: `Bearer ${KEY}` });
  await world.stored('open', { message: 'Hi', ...world.captcha.solved() });
  expect(world.captcha.asked).toEqual([]);
});

test.each([
  [{ status: 503 }, 'Turnstile answered HTTP 503'],
  [{ status: 429 }, 'Turnstile answered HTTP 429'],
  [{ body: '<html>Sign in to this network' }, 'Turnstile answered HTTP 200, with no verdict'],
  [{ body: { success: false, 'error-codes': ['internal-error'] } }, 'Turnstile had an internal error'],
  [
    { body: { success: true, score: 0.9, 'error-codes': ['Over free quota.'] } },
    'Turnstile did not check the token (Over free quota.)',
  ],
  [
    { body: { success: true, error: 'Over free quota.' } },
    'Turnstile did not check the token (Over free quota.)',
  ],
  ['reset', expect.stringContaining('Turnstile did not answer: network error')],
  ['hang', 'Turnstile did not answer: timeout'],
])('a provider that answers %j costs no message', async (reply, unverified) => {
  const world = await setUpCaptcha('sqlite');
  world.captcha.reply = () => reply;
  expect(
    (await world.stored('contact', { message: 'Hi', ...world.captcha.solved() })).hookpost,
  ).toMatchObject({ unverified });
});

onBothQueues('a captcha', (kind) => {
  test('is not spent on a field error, and a lost reply costs neither it nor the message', async () => {
    const { captcha, ...world } = await setUpCaptcha(kind);
    const solved = captcha.solved();
    const keyed = { 'idempotency-key': 'one' };
    expect((await world.post('contact', { email: 'ada@', ...solved }, keyed)).code).toBe('TYPE_EMAIL');
    const send = async (token) => (await world.post('contact', { message: 'Hi', ...token }, keyed)).json.id;
    const ids = [
      ...(await Promise.all([send(solved), send(solved)])),
      await send(solved),
      await send(captcha.solved()),
    ];
    expect(new Set(ids)).toEqual(new Set([expect.any(String)]));
    expect(await world.total()).toBe(1);
    expect(captcha.asked.map(({ response }) => response)).not.toContain(undefined);
    expect(new Set(captcha.asked.map(({ response }) => response))).toEqual(new Set(Object.values(solved)));
  });

  test('lets a plain form be sent again, however late and to whichever process', async () => {
    const { captcha, ...world } = await setUpCaptcha(kind);
    const other = await world.serve('--no-postman');
    const form = formOf({ message: 'Hi', ...captcha.solved() });
    const send = (url) => post(`${url}/f/contact`, form, { ...AS_PAGE, 'user-agent': url });
    const replies = [await send(world.url), await send(other.url), await send(world.url)];
    expect(replies.map(({ status }) => status)).toEqual([303, 303, 303]);
    expect(await world.total()).toBe(1);
    expect(captcha.asked).toHaveLength(1);
  });

  test('that cannot be checked shows in the post, in status and in one alert', async () => {
    const world = await setUpCaptcha(kind);
    await world.captcha.close();
    const ids = [];
    for (const message of ['One', 'Two']) {
      ids.push(await world.write(message, world.captcha.solved()));
      await world.runOnce();
    }
    const reason = 'Turnstile did not answer: network error (ECONNREFUSED)';
    expect(world.slack.to('support').map(({ text }) => text.includes(`Unverified: ${reason}`))).toEqual([
      true,
      true,
    ]);
    expect(alertsTo(world.slack)).toEqual([{ event: 'unverified', reason, messageId: ids[0] }]);
    expect(await world.json('show', ids[1])).toMatchObject({ state: 'delivered', unverified: reason });
    expect((await world.cli('status')).stdout).toMatch(
      /Unverified +2 messages, the last .* ago: Turnstile did not/,
    );
  });
});

test('a token that another process has just spent on the same form is no error', async () => {
  const { captcha, ...world } = await setUpCaptcha('sqlite');
  const form = formOf({ message: 'Hi', ...captcha.solved() });
  const request = () =>
    new Request(`${world.url}/f/contact`, { method: 'POST', body: new URLSearchParams(form) });
  const replies = await Promise.all([world.relay(), world.relay()].map((relay) => relay.fetch(request())));
  expect(replies.map(({ status }) => status)).toEqual([303, 303]);
  expect(captcha.asked).toHaveLength(2);
  expect(await world.total()).toBe(1);
});

test('a token whose message could not be stored is good for one more', async () => {
  const world = await setUpCaptcha('sqlite');
  const solved = world.captcha.solved();
  vi.spyOn(world.store, 'insert').mockRejectedValueOnce(new Error('full'));
  const statuses = [];
  for (const message of ['Hi', 'Hi again', 'And more'])
    statuses.push((await world.post('contact', { message, ...solved })).status);
  expect(statuses).toEqual([503, 202, 422]);
});

test('without a siteKey, the error page keeps the text, runs no script, and leads back to the form', async () => {
  const world = await setUpCaptcha('sqlite');
  const from = { ...AS_PAGE, origin: 'https://site.example', referer: 'https://site.example/contact?a=1' };
  const { status, text, headers } = await world.post('contact', formOf({ message: 'MY <TEXT>' }), from);
  expect(status).toBe(422);
  expect(headers.get('content-security-policy')).toBe("default-src 'none'; style-src 'unsafe-inline'");
  expect(text).toMatch(
    /complete the captcha[\s\S]*href="https:..site.example.contact\?a=1"[\s\S]*MY &lt;TEXT&gt;/,
  );
  expect(text).not.toMatch(/<button|<script/);
});

test.each([
  [{ types: TYPES }, /types\.contact\.captcha needs relay\.captcha/],
  [{ relay: { captcha: { provider: 'turnstile' } } }, /relay\.captcha\.secret is needed/],
  [{ relay: { captcha: { provider: 'other', secret: 's' } } }, /one of: turnstile, hcaptcha, recaptcha/],
  [{ types: { a: { raw: true, captcha: true } } }, /no use where only servers may send/],
])('the settings %j are refused', (settings, message) => {
  expect(() => parseConfig(JSON.stringify(settings), {})).toThrow(message);
});

test('only the relay needs the secret, and doctor tries it', async () => {
  const world = await setUpCaptcha(
    'sqlite',
    'hcaptcha',
    { secret: '${CAPTCHA_SECRET}' },
    { CAPTCHA_SECRET: 'wrong' },
  );
  expect((await world.cli('doctor', '--send-test')).stdout).toMatch(
    /FAIL +captcha +hCaptcha refuses the secret/,
  );
  delete world.env.CAPTCHA_SECRET;
  await world.configure(world.settings);
  expect((await world.cli('postman', '--once')).status).toBe(0);
  expect(() => createRelay(world)).toThrow(/needs CAPTCHA_SECRET, which is not set/);
});

test('doctor --as-visitor goes on from the queue for a type with a captcha', async () => {
  const world = await setUpCaptcha('sqlite');
  world.env.PORT = new URL((await world.serve()).url).port;
  const { stdout, status } = await world.cli('doctor', '--as-visitor', '--type', 'contact');
  expect(stdout).toMatch(
    /Turnstile answers[\s\S]*put straight into the queue[\s\S]*delivery to slack +the test message was accepted/,
  );
  expect(status).toBe(0);
  expect(await world.total()).toBe(0);
});

onFirestore('on Firestore', () => {
  test('the rules close a type with a captcha, and generate says so', async () => {
    const world = await setUpCaptcha('firestore');
    await world.loadRules();
    await expect(world.writeDirectly('Hi')).rejects.toMatchObject({ code: 'REFUSED' });
    await world.writeDirectly('Hi', {}, 'open');
    const { stdout } = await world.cli('generate');
    expect(stdout.match(/The type .*/g)).toEqual([
      expect.stringMatching(/contact has a captcha, so it is closed in the rules/),
    ]);
  });

  test('what older rules let past is delivered as unverified, and the owner is told', async () => {
    const world = await setUpCaptcha('firestore');
    await world.configure({});
    await world.loadRules();
    await world.configure(world.settings);
    await world.work();
    await world.writeDirectly('Hi');
    await eventually(() => expect(world.slack.posts).toHaveLength(2));
    expect(world.slack.to('support')[0].text).toContain('Unverified: it was written straight to Firestore');
    expect(alertsTo(world.slack)[0].event).toBe('unverified');
  });

  test("a user's throttle spends no token, and a bad token does not start the throttle", async () => {
    const { captcha, ...world } = await setUpCaptcha(
      'firestore',
      'turnstile',
      {},
      { FIREBASE_PROJECT_ID: AUTH_PROJECT },
    );
    const user = { authorization: `Bearer ${(await signUp()).token}` };
    const send = async (message, token) =>
      (await world.post('contact', { message, [captcha.input]: token }, user)).status;
    expect(await send('One', 'bad')).toBe(422);
    expect(await send('One', captcha.issue())).toBe(202);
    expect(await send('Two', captcha.issue())).toBe(429);
    expect(captcha.asked).toHaveLength(2);
  });
});
