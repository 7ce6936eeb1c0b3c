import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig, parseConfig } from '../../src/config/load.ts';
import { certificateFor } from '../support/certificate.js';
import { MAIL_PASSWORD, startMail } from '../support/mail.js';
import { fakeClock, onBothQueues, setUp, tempFolder } from '../support/world.js';

const [SALES, BOSS] = ['sales@site.example', 'boss@site.example'];
const ADA = {
  name: 'Ada Lovelace',
  email: 'ada@example.com',
  message: 'Do you ship to Zürich?\n\nSee https://example.com/a?b=1&c=2',
};

async function setUpMail(queue = 'sqlite', { server, postman, ...more } = {}) {
  const mail = await startMail(server);
  const settings = (own) => ({
    destinations: { mail: mail.settings({ to: SALES, ...more, ...own }) },
    postman,
  });
  const world = await setUp(queue, settings());
  return { mail, world, reconfigure: (own) => world.configure(settings(own)) };
}

test('a mail says who wrote about what, has two parts, and is answered with one click', async () => {
  const { mail, world } = await setUpMail('sqlite', {
    from: '"Site, Inc." <forms@site.example>',
    to: `Doe, Jo <${SALES}>, ${BOSS}`,
  });
  const id = await world.send('', { payload: ADA });
  await world.runOnce();
  const [{ subject, from, to, replyTo, sender, recipients, text, html }] = mail.mails;
  expect(subject).toBe(
    'New contact message from Ada Lovelace: Do you ship to Zürich? See https://example.com/a?b=1&c=2',
  );
  expect(sender).toBe('forms@site.example');
  expect(from.value).toEqual([{ name: 'Site, Inc.', address: 'forms@site.example' }]);
  expect(recipients).toEqual([SALES, BOSS]);
  expect(to.value[0].name).toBe('Doe, Jo');
  expect(replyTo.value).toEqual([{ name: 'Ada Lovelace', address: 'ada@example.com' }]);
  expect(text).toContain(`Email: ada@example.com\nMessage:\n${ADA.message}`);
  expect(text).toContain(id);
  expect(html).toContain('Zürich?<br><br>See <a href="https://example.com/a?b=1&amp;c=2"');
});

test('cc gets a copy, and one who is refused there is named', async () => {
  const { mail, world } = await setUpMail('sqlite', { cc: `${BOSS}, gone@site.example` });
  mail.reply = (step, address) => step === 'to' && address.startsWith('gone') && '550 5.1.1 No such user';
  const id = await world.send('Hello');
  await world.runOnce();
  const [{ recipients, to, cc }] = mail.mails;
  expect(recipients).toEqual([SALES, BOSS]);
  expect(to.text).toEqual(SALES);
  expect(cc.value[0].address).toEqual(BOSS);
  expect((await world.json('show', id)).reason).toContain('all but gone@site.example');
});

test('a backlog is one mail a message, unless the owner asks for digests', async () => {
  const { mail, world, reconfigure } = await setUpMail();
  await world.sendMany(6);
  await world.runOnce();
  expect(mail.mails).toHaveLength(6);
  await reconfigure({ digest: true });
  await world.sendMany(6, { prefix: 'd', payload: ADA });
  await world.runOnce();
  expect(mail.mails.slice(6).map(({ subject, replyTo }) => ({ subject, replyTo }))).toEqual([
    { subject: '6 new messages from Ada Lovelace', replyTo: undefined },
  ]);
});

test('a visitor adds no header, no recipient and no markup', async () => {
  const { mail, world } = await setUpMail();
  const relay = world.relay();
  const injected = 'x\r\nBcc: thief@evil.example\r\n\r\n.\r\nRCPT TO:<thief@evil.example>';
  const forms = [
    { name: injected, _subject: injected, email: 'ada@example.com', _cc: 'thief@evil.example' },
    { name: '"A" <thief@evil.example>, B', email: 'ada@example.com' },
    { name: '=?utf-8?q?A=0D=0ABcc:_thief?=', email: 'ada@example.com' },
    { your_email: 'ada@example.com, thief@evil.example' },
    { email: 'thief%evil.example@example.com' },
    { friend_email: 'thief@evil.example' },
  ];
  for (const form of forms) {
    const body = new URLSearchParams({ ...form, message: '<img src=x onerror=alert(1)>' });
    await relay.fetch(new Request('http://127.0.0.1/f/contact', { method: 'POST', body }));
  }
  await world.runOnce();
  expect(mail.mails).toHaveLength(forms.length);
  for (const { recipients, headers, subject, html } of mail.mails) {
    expect(recipients).toEqual([SALES]);
    expect([...headers.keys()].filter((name) => name !== 'reply-to').sort()).toEqual([
      'content-type',
      'date',
      'from',
      'message-id',
      'mime-version',
      'subject',
      'to',
    ]);
    expect(subject).not.toMatch(/[\r\n]/);
    expect(html).not.toContain('<img');
  }
  const answered = mail.mails.flatMap(({ replyTo }) => replyTo?.value ?? []);
  expect(answered.map(({ address }) => address)).toEqual(Array(3).fill('ada@example.com'));
  expect(answered.filter(({ name }) => /[@\r\n]/.test(name))).toEqual([]);
});

test('Message-ID is the same on every try, also after a lost reply and a timeout', async () => {
  const { mail, world } = await setUpMail('sqlite', { postman: { timeout: '1s' } });
  const moods = ['451 Later', 'lost', 'hang'];
  mail.reply = (step) => step === 'data' && moods.shift();
  await world.work();
  await world.send('One');
  await world.counted({ delivered: 1 });
  await world.send('Two');
  await world.counted({ delivered: 2 });
  // A busy machine adds timeouts of its own, and with them tries.
  const [one, two] = ['One', 'Two'].map((word) =>
    mail.tries.filter(({ subject }) => subject.includes(word)).map(({ messageId }) => messageId),
  );
  expect(moods).toEqual([]);
  expect(one.length).toBeGreaterThanOrEqual(4);
  expect(new Set(one).size).toBe(1);
  expect(new Set([...one, ...two]).size).toBe(2);
  expect(one[0]).toMatch(/^<\w+@site\.example>$/);
  expect(world.logs.map(({ reason }) => reason)).toContain('timeout');
});

test('a mail that is too large with its HTML goes as text, and one too large for that fails', async () => {
  const { mail, world } = await setUpMail('sqlite', { server: { size: 6000 } });
  const ids = [await world.send('word '.repeat(700)), await world.send('word '.repeat(1900))];
  await world.runOnce();
  expect(await Promise.all(ids.map(world.state))).toEqual(['delivered', 'failed']);
  expect(mail.mails.map(({ html }) => html)).toEqual([false]);
});

onBothQueues('some recipients refused', (queue) => {
  const counts = (mail) => [SALES, BOSS].map((address) => mail.to(address).length);

  test('one who is put off gets the mail later, and delays nobody else', async () => {
    const { mail, world } = await setUpMail(queue, {
      to: [SALES, BOSS],
      digest: true,
      postman: { retry: { first: '1m' } },
    });
    const clock = fakeClock();
    mail.reply = (step, address) => step === 'to' && address === BOSS && '452 4.2.2 Mailbox full';
    const ids = await world.sendMany(6);
    for (let run = 1; run <= 3; run++) {
      await world.send('Later');
      await world.runOnce({ clock });
      expect(counts(mail)).toEqual([run, 0]);
      clock.advance(run === 3 ? 3_600_000 : 70_000);
    }
    await world.counted({ pending: 9 });
    mail.reply = undefined;
    await world.runOnce({ clock });
    await world.counted({ delivered: 9 });
    const copies = (address) =>
      ids.map((id) => mail.to(address).filter(({ text }) => text.includes(id)).length);
    expect([...copies(SALES), ...copies(BOSS)]).toEqual(Array(12).fill(1));
  });

  test('one who is unknown fails the message by name, and retry writes only to the corrected address', async () => {
    const { mail, world, reconfigure } = await setUpMail(queue, { to: [SALES, 'Bos@bücher.example'] });
    mail.reply = (step, address) => step === 'to' && address.startsWith('Bos@') && '550 5.1.1 No such user';
    const id = await world.send('Hello');
    await world.runOnce();
    expect(await world.json('show', id)).toMatchObject({
      state: 'failed',
      reason: expect.stringMatching(/all but Bos@.*No such user/),
    });
    await world.cli('retry', id);
    await world.runOnce();
    expect(await world.state(id)).toBe('failed');
    expect(counts(mail)).toEqual([1, 0]);
    expect((await world.json('status')).destinations[0].state).toBe('ok');

    await reconfigure({ to: [SALES.toUpperCase(), BOSS] });
    await world.cli('retry', id);
    await world.runOnce();
    expect(await world.state(id)).toBe('delivered');
    expect(mail.mails.map(({ recipients }) => recipients)).toEqual([[SALES], [BOSS]]);
  });
});

test('a renamed destination does not write again, and one with other recipients does', async () => {
  const mail = await startMail();
  const named = (recipients) => (slack) => ({
    destinations: {
      slow: { url: slack.url('slow') },
      ...Object.fromEntries(Object.entries(recipients).map(([name, to]) => [name, mail.settings({ to })])),
    },
    types: { contact: { to: ['slow', ...Object.keys(recipients)], fields: { message: { kind: 'text' } } } },
  });
  const world = await setUp('sqlite', named({ first: SALES }));
  await world.cli('pause', 'slow');
  await world.send('Hello');
  await world.runOnce();
  await world.configure(named({ renamed: SALES, other: BOSS }));
  await world.runOnce();
  expect(mail.mails.map(({ recipients }) => recipients)).toEqual([[SALES], [BOSS]]);
});

describe('a password', () => {
  /** It leads to loopback, but not by a name that Hookpost takes for this machine. */
  const ELSEWHERE = '127.1';

  const certificate = () => ({ ...certificateFor(`DNS:${ELSEWHERE}`), disabledCommands: [] });

  async function runAgainst(server, urlOf, env) {
    const { mail, world, reconfigure } = await setUpMail('sqlite', { server });
    await reconfigure({ url: urlOf(mail) });
    await world.send('Hello');
    const { stderr } = await world.run(['postman', '--once'], { env });
    expect(stderr).not.toContain(MAIL_PASSWORD);
    const [{ state, reason }] = (await world.json('status')).destinations;
    return { state, reason, logins: mail.logins.map(({ secure }) => secure), mails: mail.mails.length };
  }

  test.each(['', '?ignoreTLS=true&requireTLS=false'])(
    'is not sent to another machine without STARTTLS%s',
    async (query) => {
      expect(await runAgainst({}, (mail) => mail.url(ELSEWHERE) + query)).toEqual({
        state: 'held',
        reason: expect.stringContaining('STARTTLS'),
        logins: [],
        mails: 0,
      });
    },
  );

  test.each([false, true])(
    'goes to another machine only under a trusted certificate; smtps: %s',
    async (secure) => {
      const server = { ...certificate(), secure };
      const url = (mail) => mail.url(ELSEWHERE);
      expect(await runAgainst(server, url)).toMatchObject({
        state: 'held',
        reason: expect.stringContaining('certificate'),
        logins: [],
      });
      expect(await runAgainst(server, url, { NODE_EXTRA_CA_CERTS: server.file })).toMatchObject({
        logins: [true],
        mails: 1,
      });
    },
  );

  test('goes to this machine under any certificate', async () => {
    expect(await runAgainst(certificate(), (mail) => mail.url('localhost'))).toMatchObject({
      logins: [true],
      mails: 1,
    });
  });

  test('is not taken for a blocked port when a server with smtps:// stalls later', async () => {
    const server = { ...certificate(), secure: true };
    const { mail, world } = await setUpMail('sqlite', {
      server,
      postman: { timeout: '3s', retry: { first: '1m' } },
    });
    mail.reply = (step) => step === 'data' && 'hang';
    const id = await world.send('Hello');
    await world.runOnce();
    expect((await world.get(id)).hookpost.history[0].reason).toBe('timeout');
  });

  test('is not needed by a server that asks for none', async () => {
    expect(await runAgainst({ password: '' }, (mail) => mail.url(ELSEWHERE))).toMatchObject({
      logins: [],
      mails: 1,
    });
  });

  test('is not tried with smtps:// on a plain port, which is named', async () => {
    const { state, reason } = await runAgainst({}, (mail) => mail.url().replace('smtp', 'smtps'));
    expect(state).toBe('held');
    expect(reason).toContain('port 587 smtp://');
  });

  test('is not tried with smtp:// on a port that takes only TLS, which doctor names', async () => {
    const { mail, world, reconfigure } = await setUpMail('sqlite', {
      server: { ...certificate(), secure: true },
      postman: { timeout: '1s' },
    });
    await reconfigure({ url: mail.url().replace('smtps', 'smtp') });
    expect((await world.cli('doctor', '--send-test')).stdout).toContain('smtps://');
    expect(mail.logins).toEqual([]);
  });

  test.each(['50%off', 'BK/x+y=', '12#4?@x', 'abcd efgh ijkl'])('may be pasted as %j', async (password) => {
    const { mail, world } = await setUpMail('sqlite', { server: { password } });
    await world.send('Hello');
    await world.runOnce();
    expect(mail.logins).toMatchObject([{ username: 'forms@site.example', password }]);
  });
});

test("doctor sends a test mail, and gives the server's reason when it is refused", async () => {
  const { mail, world } = await setUpMail();
  const check = async () =>
    (await world.json('doctor', '--send-test')).find(({ name }) => name === 'destination mail');
  expect((await check()).result).toBe('ok');
  expect(mail.mails[0].subject).toContain('A test from hookpost doctor');
  mail.reply = (step) => step === 'from' && '553 5.7.1 Not your address';
  expect(await check()).toMatchObject({
    result: 'FAIL',
    finding: expect.stringMatching(/"from".*Not your address/),
  });
  mail.reply = (step) => step === 'data' && '554 5.7.1 Spam';
  expect(await check()).toMatchObject({
    finding: expect.stringContaining('(SMTP 554): 5.7.1 Spam'),
    fix: expect.not.stringContaining('password'),
  });
});

test.each([
  [{ url: undefined }, /url is missing/],
  [{ url: 'https://u:s3cret@smtp.example.com' }, /url must be a URL such as smtp:/],
  [{ url: 'smtp://u:s3cret' }, /url must be a URL such as smtp:/],
  [{ from: undefined }, /from is missing/],
  [{ from: 'My site' }, /from must be an email address/],
  [{ from: 'a@b.example\r\nBcc: c@d.example' }, /from must be an email address/],
  [{ to: undefined }, /to is missing/],
  [{ to: [] }, /to is missing/],
  [{ to: ['a@b.example', 'c d@e.example'] }, /to.1 must be an email address/],
  [{ confirm: { subject: 'S', text: 'T' } }, /to cannot be used with confirm/],
  [{ to: undefined, confirm: { subject: 'S' } }, /confirm.text must be text/],
  [{ to: undefined, confirm: { subject: 'S', text: 'T', perday: 1 } }, /unknown key.*"perDay"/],
])('the settings %j are refused', (changes, message) => {
  const mail = {
    kind: 'email',
    url: 'smtp://u:s3cret@smtp.example.com',
    from: 'a@b.example',
    to: SALES,
    ...changes,
  };
  const parse = () => parseConfig(JSON.stringify({ destinations: { mail } }), {});
  expect(parse).toThrow(message);
  expect(parse).not.toThrow(/s3cret/);
});

test.each([
  ['to: a@b.example, c@d.example', /:2: destinations.mail.to ends at its comma/],
  ['confirm: { subject: Thanks, Jo, text: Hi }', /:2: destinations.mail.confirm.subject ends at its comma/],
])('%s, which YAML would cut short, is refused', (rest, message) => {
  const text = `destinations:\n  mail: { kind: email, url: "smtp://localhost", from: a@b.example, ${rest} }`;
  expect(() => parseConfig(text, {}, 'hookpost.yaml')).toThrow(message);
});

test('a label that YAML cuts short is warned of, and a key without a value is not', () => {
  const text = 'types:\n  t:\n    fields:\n      a: { kind: text, max: , label: Name, please }';
  expect(parseConfig(text, {}, 'hookpost.yaml').warnings).toEqual([
    expect.stringMatching(/:4: types.t.fields.a.label ends at its comma/),
  ]);
});

test('a password that .env cuts short at its # is named beside the error', async () => {
  const folder = tempFolder();
  const file = join(folder, 'hookpost.yaml');
  writeFileSync(
    file,
    'destinations:\n  mail: { kind: email, url: ${SMTP_URL}, from: a@b.example, to: a@b.example }',
  );
  writeFileSync(join(folder, '.env'), 'SMTP_URL=smtp://u:ab#cd@smtp.example.com');
  await expect(loadConfig({ file, env: {} })).rejects.toThrow(/must be a URL.*\n.*SMTP_URL ends at the #/);
});

test('unset variables stop only the commands that deliver', () => {
  const text =
    'destinations:\n  mail: { kind: email, url: ${SMTP_URL}, from: ${FROM}, to: [${TO}, a@b.example] }';
  expect(parseConfig(text, {}).destinations.get('mail').unset).toEqual(['SMTP_URL', 'FROM', 'TO']);
});
