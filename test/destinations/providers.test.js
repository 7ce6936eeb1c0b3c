// Mail over HTTPS. The contract has each provider's replies.
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { attach, digest, linksIn, MB, noise, pdf, setUpFiles, withFiles } from '../support/files.js';
import { fakeClock } from '../support/world.js';
import { SERVICES } from './stand-ins/index.js';

const [SALES, BOSS] = ['sales@site.example', 'boss@site.example'];
const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const ADA = { name: 'Ada "the" Countess, \\ Esq.', email: 'ada@example.com', message: 'Do you ship?' };
const WORDS = { subject: 'We have it', text: 'Thanks, {{name}}.' };
const addresses = (mailboxes) => mailboxes.map(({ address }) => address);

async function setUpProvider(provider, own, more) {
  const service = await SERVICES[provider].start();
  const settings = (changes) => ({
    destinations: { mail: { ...service.settings, rate: 0, ...own, ...changes } },
    ...(typeof more === 'function' ? more(service) : more),
  });
  const world = await setUpFiles('sqlite', settings());
  const clock = fakeClock();
  return {
    service,
    world,
    mails: () => service.shown.map(({ mail }) => mail),
    send: (payload) => world.send('', { type: 'apply', payload }),
    reconfigure: (changes) => world.configure(withFiles(settings(changes))),
    runAfter(ms) {
      clock.advance(ms);
      return world.runOnce({ clock });
    },
    status: async (name = 'mail') =>
      (await world.json('status')).destinations.find((each) => each.name === name),
  };
}

const FIELDS = { name: { kind: 'text' }, email: { kind: 'email' }, message: { kind: 'text' } };
const TEXT_ONLY = { types: { apply: { fields: FIELDS } } };

function withConfirmation({ settings }) {
  const { to, ...account } = { ...settings, rate: 0 };
  return {
    destinations: { mail: { ...account, to }, thanks: { ...account, confirm: WORDS } },
    types: { apply: { to: ['mail', 'thanks'], fields: FIELDS } },
  };
}

describe.each(['resend', 'postmark', 'brevo', 'mailgun'])('%s', (provider) => {
  test('gets a mail with both parts, its copies, and the visitor to reply to', async () => {
    const { mails, send, runAfter } = await setUpProvider(
      provider,
      { cc: [`Doe, Jo <${BOSS}>`, SALES] },
      TEXT_ONLY,
    );
    await send(ADA);
    await runAfter(0);
    expect(mails()).toMatchObject([
      {
        from: { address: 'forms@site.example' },
        to: [{ address: SALES }],
        cc: [{ name: 'Doe, Jo', address: BOSS }],
        replyTo: { name: expect.stringMatching(/^Ada .*Countess, .*Esq\.$/), address: ADA.email },
        subject: `New apply message from ${ADA.name}: Do you ship?`,
        text: expect.stringContaining('Message: Do you ship?'),
        html: expect.stringContaining('mailto:ada@example.com'),
      },
    ]);
  });

  test("expands nothing in a visitor's subject or name", async () => {
    const { mails, send, runAfter } = await setUpProvider(provider, {}, TEXT_ONLY);
    const name = '{{ contact.EMAIL }} %recipient% {% a %}';
    await send({ name, message: `${name} again` });
    await runAfter(0);
    expect(mails()[0].subject.replaceAll('\u200b', '')).toBe(`New apply message from ${name}: ${name} again`);
  });

  test('gets a mail without its Reply-To once it has refused that', async () => {
    const { mails, send, runAfter } = await setUpProvider(provider, {}, TEXT_ONLY);
    await send({ email: 'zoë@example.com' });
    expect((await runAfter(0)).delivered).toBe(1);
    expect(mails()).toMatchObject([{ replyTo: undefined, text: expect.stringContaining('zoë@example.com') }]);
  });

  test.each([
    ['a wrong key', { key: 'wrong' }, /refuses the key/],
    ['an unverified sender', { from: 'forms@other.example' }, /has not verified the sender/],
    ['a used-up quota', {}, /quota is used up/],
  ])('holds its messages for %s, says so, and then gets each once', async (_, fault, reason) => {
    const { service, world, mails, reconfigure, runAfter, status } = await setUpProvider(provider, fault);
    if (!Object.keys(fault).length) service.reply = SERVICES[provider].quota;
    await world.uploaded([attach('cv', 'cv.pdf', pdf())]);
    await world.uploaded([['message', 'Hello']]);
    for (let day = 0; day < 5; day++) expect(await runAfter(DAY)).toMatchObject({ delivered: 0, failed: 0 });
    expect(await status()).toMatchObject({ state: 'held', reason: expect.stringMatching(reason) });

    service.reply = undefined;
    await reconfigure(service.settings);
    await runAfter(DAY);
    await world.counted({ delivered: 2 });
    expect(
      mails()
        .map(({ files }) => files.length)
        .sort(),
    ).toEqual([0, 1]);
  });

  test('gets the files through an outage, byte for byte', async () => {
    const { service, world, mails, runAfter } = await setUpProvider(provider);
    const cv = pdf(1.2 * MB);
    await world.uploaded([attach('cv', 'Résumé d’Ana.pdf', cv)]);
    service.reply = { status: 503 };
    for (let hour = 0; hour < 3; hour++) await runAfter(HOUR);
    service.reply = undefined;
    await runAfter(HOUR);
    const attached = mails().map(({ files }) => files.map(({ name, bytes }) => [name, digest(bytes)]));
    expect(attached).toEqual([[['Résumé d’Ana.pdf', digest(cv)]]]);
  });

  test('gets links in place of files that pass its limit, or that the queue has lost', async () => {
    const { service, world, mails, runAfter } = await setUpProvider(provider);
    const size = { resend: 9, postmark: 2.5, brevo: 5, mailgun: 6.2 }[provider] * MB;
    await world.uploaded(
      [1, 2, 3].map((seed) => attach('more', `${seed}.zip`, noise(Math.round(size), seed))),
    );
    await world.uploaded([attach('cv', 'cv.pdf', pdf())]);
    const { read } = world.store.files;
    world.store.files.read = async (...at) => ((await read(...at)).length < 5000 ? undefined : read(...at));
    await runAfter(0);
    expect(mails().map(({ files, text }) => ({ files: files.length, links: linksIn(text).length }))).toEqual([
      { files: 0, links: 3 },
      { files: 0, links: 1 },
    ]);
    expect(service.requests).toHaveLength(2);
  });

  test("confirms in the owner's words, and is not held for a visitor's bad address", async () => {
    const { world, mails, send, runAfter, status } = await setUpProvider(provider, {}, withConfirmation);
    const bad = await send({ email: 'quota.verify.zoë@example.com' });
    await send(ADA);
    await runAfter(0);
    const confirmations = mails().filter(({ to }) => to[0].address !== SALES);
    expect(confirmations).toMatchObject([
      { to: [{ address: ADA.email }], subject: WORDS.subject, headers: { 'Auto-Submitted': 'auto-replied' } },
    ]);
    expect(JSON.stringify(confirmations)).not.toMatch(/Countess|ship/);
    expect((await world.json('show', bad)).destinations[1].state).toBe('skipped');
    expect((await status('thanks')).state).toBe('ok');
  });

  test('may quote the request, and no key is kept of that', async () => {
    const { service, world, send, runAfter } = await setUpProvider(provider, {}, TEXT_ONLY);
    const keyIn = ({ headers }) =>
      headers.authorization ?? headers['api-key'] ?? headers['x-postmark-server-token'];
    service.reply = (request) => ({ status: 503, body: { message: `You sent ${keyIn(request)}` } });
    const id = await send(ADA);
    await runAfter(0);
    expect((await world.get(id)).hookpost.history[0].reason).toMatch(/^HTTP 503: You sent [• ]+$/);
  });

  test('carries digests and alerts', async () => {
    const { world, mails, runAfter } = await setUpProvider(provider, {}, ({ settings }) => ({
      destinations: {
        mail: { ...settings, rate: 0, digest: true },
        crm: { kind: 'webhook', url: `${settings.url}/gone`, rate: 0 },
      },
      types: { apply: { to: ['mail', 'crm'], fields: FIELDS } },
      postman: { alertTo: 'mail' },
    }));
    await world.sendMany(6, { type: 'apply' });
    await runAfter(0);
    expect(
      mails()
        .map(({ subject }) => subject)
        .sort(),
    ).toEqual(['6 new messages', expect.stringContaining('crm')]);
  });

  test("is tried by doctor, which writes only to the owner's addresses", async () => {
    const { world, mails, service } = await setUpProvider(provider, {}, withConfirmation);
    const { stdout } = await world.cli('doctor', '--send-test');
    expect(stdout).toMatch(
      new RegExp(`ok +destination thanks +accepted a test message\\s+It sends through ${provider}`, 'i'),
    );
    expect(mails().flatMap(({ to }) => addresses(to))).toEqual([SALES, 'forms@site.example']);
    service.reply = SERVICES[provider].dead;
    expect((await world.cli('doctor', '--send-test')).stdout).toMatch(
      /FAIL +destination mail .*refuses the key/,
    );
  });
});

describe.each(['resend', 'brevo'])("%s's idempotency key", (provider) => {
  test('makes one mail of a lost reply and its retry, also with a link to a file', async () => {
    const { service, world, mails, runAfter } = await setUpProvider(provider);
    service.loses = () => service.requests.length === 1;
    await world.uploaded([attach('cv', 'cv.pdf', pdf())]);
    expect((await runAfter(0)).faults).toBe(1);
    expect((await runAfter(10 * MINUTE)).delivered).toBe(1);
    expect(service.requests).toHaveLength(2);
    expect(mails()).toHaveLength(1);
  });

  test('is another after a try that was turned away, and for each other mail', async () => {
    const { service, send, runAfter } = await setUpProvider(provider, {}, TEXT_ONLY);
    await send(ADA);
    service.reply = SERVICES[provider].quota;
    await runAfter(0);
    service.reply = undefined;
    await send(ADA);
    await runAfter(MINUTE);
    const keyOf = ({ headers, raw }) => headers['idempotency-key'] ?? JSON.parse(raw).headers.idempotencyKey;
    expect(new Set(service.requests.map(keyOf)).size).toBe(3);
  });
});

test.each(['resend', 'postmark', 'brevo'])(
  'a kind of file that %s does not take goes as a link',
  async (provider) => {
    const { service, world, mails, runAfter } = await setUpProvider(provider);
    await world.uploaded([attach('more', 'run.bat', 'echo')]);
    await runAfter(0);
    expect(mails()).toMatchObject([{ files: [], text: expect.stringContaining('Not attached') }]);
    expect(service.overLimits).toEqual([]);
  },
);

test('an address that Postmark has made inactive fails the message by name, and a retry writes only to it', async () => {
  const { service, world, mails, send, runAfter, status } = await setUpProvider(
    'postmark',
    { cc: BOSS },
    TEXT_ONLY,
  );
  service.state.inactive.add(BOSS);
  const id = await send(ADA);
  await runAfter(0);
  expect(await world.json('show', id)).toMatchObject({
    state: 'failed',
    reason: expect.stringContaining(`all but ${BOSS}`),
  });
  expect((await status()).state).toBe('ok');
  service.state.inactive.clear();
  await world.cli('retry', id);
  await runAfter(MINUTE);
  expect(await world.state(id)).toBe('delivered');
  expect(mails().map(({ to, cc }) => addresses([...to, ...cc]))).toEqual([[SALES], [BOSS]]);
});

test("Mailgun's domain is that of from, unless it is given", async () => {
  const { service, send, reconfigure, runAfter } = await setUpProvider('mailgun', {}, TEXT_ONLY);
  await send(ADA);
  await runAfter(0);
  await reconfigure({ domain: 'mg.site.example' });
  await send(ADA);
  await runAfter(0);
  expect(service.requests.map(({ url }) => url.pathname)).toEqual([
    '/v3/site.example/messages',
    '/v3/mg.site.example/messages',
  ]);
});

const destinationOf = (changes) => {
  const mail = {
    kind: 'email',
    provider: 'resend',
    key: 's3cret',
    from: 'a@b.example',
    to: SALES,
    ...changes,
  };
  return parseConfig(JSON.stringify({ destinations: { mail } }), {}).destinations.get('mail');
};

test.each([
  ['resend', 'https://api.resend.com'],
  ['postmark', 'https://api.postmarkapp.com'],
  ['brevo', 'https://api.brevo.com'],
  ['mailgun', 'https://api.mailgun.net'],
])('%s needs no url', (provider, url) => expect(destinationOf({ provider }).url).toBe(url));

test('an unset key stops only the commands that deliver', () => {
  expect(destinationOf({ key: '${RESEND_KEY}', cc: '${BOSS}' }).unset).toEqual(['RESEND_KEY', 'BOSS']);
});

test.each([
  [{ provider: 'sendgrid' }, /provider must be one of: resend, postmark, brevo, mailgun/],
  [{ key: undefined }, /key is missing/],
  [{ key: 'Bearer s3cret' }, /key must be the key alone/],
  [{ provider: undefined }, /key needs a provider/],
  [{ url: 'smtp://u:s3cret@smtp.example.com' }, /url must be left out with a provider/],
  [{ url: 'https://api.eu.mailgun.net/v3' }, /url must be left out with a provider, or be an origin/],
  [{ key: '$RESEND_KEY' }, /key needs braces around its variable/],
  [{ kind: 'resend' }, /Write kind: email and provider: resend/],
  [{ subject: 'Hi' }, /subject belongs to a type/],
  [{ bcc: BOSS }, /bcc does not exist/],
  [{ domain: 'mg.b.example' }, /domain works only with provider: mailgun/],
  [{ provider: 'mailgun', domain: 'https://mg.b.example/' }, /domain must be a domain/],
  [
    { cc: Array.from({ length: 50 }, (_, index) => `a${index}@b.example`) },
    /more than 50 addresses, with those of cc/,
  ],
  [{ cc: '{{email}}' }, /cc.0 must be an email address/],
  [{ to: undefined, cc: BOSS, confirm: WORDS }, /cc cannot be used with confirm/],
])('the settings %j are refused', (changes, message) => {
  expect(() => destinationOf(changes)).toThrow(message);
  expect(() => destinationOf(changes)).not.toThrow(/s3cret/);
});
