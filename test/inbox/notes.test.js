import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/support/units/duration.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { hostInbox, signIn } from '../support/inbox.js';
import { setUpTeam, writeOn } from '../support/team.js';
import { eventually, fakeClock, onBothQueues, YEARLY } from '../support/world.js';

/** A delivered message, and Ana at its page. */
async function withMessage(kind, postman) {
  const world = await setUpTeam(kind, (settings, slack) => {
    settings.destinations.ops = opsOf(slack);
    settings.postman = { alertTo: 'ops', schedule: YEARLY, ...postman };
  });
  const id = await world.write('appointment', 'Is Friday free?');
  await world.runOnce();
  const ana = await world.as('ana');
  const page = async () => (await ana.get(`/messages/${id}`)).text;
  const notes = async () => (await world.get(id)).hookpost.notes ?? [];
  return Object.assign(world, { id, ana, page, notes });
}

onBothQueues('a reply', (kind) => {
  test("goes to the sender alone, in the editor's words, once for a double click, and handles the message", async () => {
    const world = await withMessage(kind);
    const { ana, id, mail } = world;
    await Promise.all([world.work(), world.work()]);
    const text = 'Yes, at <b>ten</b>.\r\n\r\nAna';
    const form = Object.entries({ action: 'reply', text, key: 'k', to: 'thief@example.com' });
    const send = () => ana.post(`/messages/${id}/notes`, form);
    expect((await Promise.all([send(), send(), send()])).map(({ status }) => status)).toEqual([
      303, 303, 303,
    ]);
    await eventually(async () =>
      expect(await world.page()).toMatch(/Reply by ana .* to vera@example.com Sent /),
    );
    await send();
    await eventually(async () => expect((await world.json('status')).inboxMail).toBeUndefined());

    expect(mail.tries).toHaveLength(1);
    const [sent] = mail.mails;
    expect(sent).toMatchObject({
      recipients: ['vera@example.com'],
      from: { value: [{ name: 'Ana Silva', address: 'forms@site.example' }] },
      replyTo: { value: [{ name: 'Ana Silva', address: 'ana@dentist.example' }] },
      subject: 'Re: Is Friday free?',
    });
    expect(sent.text.trim()).toBe('Yes, at <b>ten</b>.\n\nAna');
    expect(sent.html).toContain('&lt;b&gt;ten');
    expect(sent.source).not.toMatch(/inbox|Auto-Submitted/);
    expect(await world.json('show', id)).toMatchObject({
      mark: { as: 'handled', by: 'member:ana' },
      notes: [{ by: 'member:ana', name: 'ana', reply: { state: 'sent' } }],
    });
    expect(JSON.stringify(world.logs)).not.toMatch(/ten<|vera@/);
  });

  test('outlasts an outage, which the page, status and an alert tell of', async () => {
    const [world, clock] = [await withMessage(kind), fakeClock()];
    await world.mail.stop();
    await writeOn(world.ana, world.id, 'reply', 'Yes');
    expect(await world.page()).toContain('Not sent yet');
    await world.runOnce({ clock });
    expect(await world.page()).toMatch(/Not sent yet Yes It is tried again.*ECONNREFUSED/);
    expect((await world.cli('status')).stdout).toMatch(/Inbox mail +1 mail waiting \(network error/);
    expect((await (await world.as()).get()).text).toContain('Replies or sign-in links are waiting');
    expect(alertsTo(world.slack)).toEqual([]);

    clock.advance(20 * MINUTE);
    for (const _ of [1, 2]) await world.runOnce({ clock });
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'unsent', messageId: world.id }]);
    await world.mail.start();
    clock.advance(20 * MINUTE);
    await world.runOnce({ clock });
    expect(world.mail.mails).toHaveLength(1);
    expect(await world.page()).toMatch(/ Sent Yes Reply to/);
  });

  test.each([
    ['is refused', '550 5.1.1 No such user', 0],
    ['is put off for days', '451 Try later', 4 * DAY],
  ])('that %s says so, is to be handled again, and can be sent again', async (_, answer, wait) => {
    const [world, clock] = [await withMessage(kind), fakeClock()];
    const { ana, id, mail } = world;
    mail.reply = (step) => step === 'to' && answer;
    await writeOn(ana, id, 'reply', 'Yes');
    clock.advance(wait);
    await world.runOnce({ clock });
    expect(await world.page()).toMatch(/Not sent Yes It has failed: .*SMTP \d+.* Send again/);
    expect(await ana.ids('?state=to-handle')).toEqual([id]);

    mail.reply = undefined;
    const again = Object.entries({ action: 'again', note: (await world.notes())[0].id });
    await Promise.all([1, 2].map(() => ana.post(`/messages/${id}/notes`, again)));
    await world.runOnce();
    expect(mail.mails).toHaveLength(1);
    expect(await ana.ids('?state=to-handle')).toEqual([]);
    expect(await world.notes()).toMatchObject([{ text: 'Yes', reply: { state: 'sent' } }]);
  });

  test('is not sent once its message is deleted, and leaves no text behind', async () => {
    const world = await withMessage(kind);
    await writeOn(world.ana, world.id, 'reply', 'Zebrawood');
    await writeOn(world.ana, world.id, 'note', 'Zebrafish');
    expect((await world.cli('list', '--search', 'zebrafish')).stdout).toContain(world.id);
    expect(JSON.stringify(await world.store.shared.get('alerts'))).not.toMatch(/Zebra|vera/);
    await world.cli('purge', '--sender', 'vera@example.com', '--yes');
    await world.runOnce();
    expect(world.mail.tries).toEqual([]);
    expect((await world.json('status')).inboxMail).toBeUndefined();
    if (kind === 'sqlite') expect(readFileSync(world.env.HOOKPOST_DB, 'latin1')).not.toMatch(/zebra/i);
  });
});

onBothQueues('notes and replies', (kind) => {
  test('are text, say who wrote them, are searched, and a note sends and marks nothing', async () => {
    const world = await withMessage(kind);
    const { ana, id } = world;
    await world.write('appointment', 'Another');
    await world.cli('list', '--search', 'friday');
    const text = '<script>Łódź</script> "as":"handled" \u001b[2J';
    await Promise.all([writeOn(ana, id, 'note', text), writeOn(ana, id, 'note', text)]);
    await writeOn(await world.as(), id, 'note', 'Ring back');
    await world.runOnce();
    const { html, text: shown } = await (await world.as('rita')).get(`/messages/${id}`);
    expect(html).toContain('&lt;script&gt;Łódź');
    expect(shown.match(/Note (by ana|in the inbox) \d+ \w+ \d{4}/g)).toHaveLength(2);
    expect(await ana.ids('?q=lodz+friday&state=to-handle')).toEqual([id]);
    expect((await world.cli('list', '--search', 'lodz')).stdout).toContain(id);
    expect(await ana.ids('?q=lodz')).toEqual([id]);
    const { stdout } = await world.cli('show', id);
    expect(stdout).toContain('Note by ana at 20');
    expect(stdout).not.toContain('\u001b');
    expect(world.mail.tries).toEqual([]);
  });

  test('move to the other queue in an export, where a waiting reply still goes out, and are in a CSV', async () => {
    const world = await withMessage(kind);
    await writeOn(world.ana, world.id, 'note', '=SUM(1)');
    await writeOn(world.ana, world.id, 'reply', 'Sent already');
    await world.runOnce();
    await writeOn(world.ana, world.id, 'reply', 'Still waiting');
    const importInto = async (name, text, ...options) => {
      const other = await setUpTeam('sqlite');
      writeFileSync(join(other.folder, name), text);
      expect((await other.cli('import', name, ...options)).status).toBe(0);
      return other;
    };

    const moved = await importInto(
      'all.jsonl',
      (await world.cli('export', '--sender', 'vera@example.com')).stdout,
    );
    expect((await moved.get(world.id)).hookpost.notes).toEqual(await world.notes());
    await moved.runOnce();
    expect(moved.mail.mails.map(({ text }) => text.trim())).toEqual(['Still waiting']);

    const sheets = [
      (await world.cli('export', '--format', 'csv')).stdout,
      (await world.ana.get('/export.csv')).html,
    ];
    for (const csv of sheets) {
      const [{ _notes }] = parse(csv, { columns: true, bom: true });
      expect(_notes).toMatch(
        /^Note by ana at .*\n'=SUM\(1\)\n\nReply to vera@example.com by ana at .* \(sent\)\nSent already/,
      );
    }
    const history = await importInto('all.csv', sheets[0], '--type', 'appointment');
    await history.runOnce();
    expect((await history.get(world.id)).hookpost.notes).toMatchObject([
      { text: expect.stringContaining('\n=SUM(1)\n') },
    ]);
    expect(history.mail.tries).toEqual([]);
  });

  test('are bounded, with the cause and what was typed', async () => {
    const world = await withMessage(kind);
    const { ana, id } = world;
    async function refused(action, text, cause) {
      const { status, text: shown } = await writeOn(ana, id, action, text, 'new');
      expect(status).toBe(400);
      expect(shown).toContain(cause);
      expect(shown).toContain(text.trim());
    }
    await refused('note', ' \n ', 'The note is empty');
    await refused('reply', 'x'.repeat(10_001), 'has 10,001 characters, and may have 10,000');
    for (const key of ['a', 'b', 'c']) await writeOn(ana, id, 'note', '語'.repeat(10_000), key);
    await refused('reply', '語'.repeat(9000), '100 KB in all');
    for (let count = 3; count < 50; count++) await writeOn(ana, id, 'note', `Note ${count}`);
    await refused('reply', 'One more', 'has 50 notes and replies');
    expect(await world.notes()).toHaveLength(50);
    expect((await world.json('status')).inboxMail).toBeUndefined();
  });
});

test('a reply needs an address at both ends, and spam gets none', async () => {
  const world = await setUpTeam('sqlite', ({ inbox }) => delete inbox.members.sam.email);
  const [ana, sam, owner] = await Promise.all(['ana', 'sam', undefined].map(world.as));
  const [id, spam] = [await world.write('appointment', 'Hi'), await world.write('appointment', 'Buy')];
  const nameless = await world.write('appointment', '', { payload: { message: 'Write to x@example.com' } });
  await ana.act('spam', spam);
  for (const [reader, to, cause] of [
    [ana, nameless, 'no address'],
    [ana, spam, 'Spam gets no'],
    [sam, id, 'lack your email'],
  ]) {
    expect((await reader.get(`/messages/${to}`)).html).not.toContain('id="reply"');
    expect((await writeOn(reader, to, 'reply', 'Hello')).text).toContain(cause);
  }
  expect((await owner.get(`/messages/${id}`)).text).toContain('An answer goes to forms@site.example');
  await writeOn(owner, id, 'reply', 'Hello');
  await world.runOnce();
  expect(world.mail.mails.map(({ recipients, replyTo }) => ({ recipients, replyTo }))).toEqual([
    { recipients: ['vera@example.com'], replyTo: undefined },
  ]);
});

test("a visitor's text adds no header to a reply", async () => {
  const world = await setUpTeam('sqlite');
  const id = await world.write('appointment', 'Hi\r\nBcc: thief@example.com =?utf-8?q?x?=');
  await writeOn(await world.as('ana'), id, 'reply', 'Hello');
  await world.runOnce();
  expect(world.mail.mails).toMatchObject([
    { recipients: ['vera@example.com'], subject: expect.stringContaining('Hi Bcc:') },
  ]);
});

test.each([
  ['before the reply is stored', 'save', 1, 0],
  ['after the reply is stored', 'put', 2, 1],
])('a server that dies %s sends what its page then shows', async (_, step, failing, sent) => {
  const [world, clock] = [await withMessage('sqlite'), fakeClock()];
  const { store } = world;
  const inbox = await hostInbox(world);
  const owner = await signIn(await inbox.link());
  const holder = step === 'save' ? store : store.shared;
  const write = holder[step];
  let calls = 0;
  holder[step] = (...given) =>
    ++calls === failing ? Promise.reject(new Error('Died')) : write.apply(holder, given);
  const { status, text } = await writeOn(owner, world.id, 'reply', 'Yes, at ten');
  expect(status).toBe(500);
  expect(text).toContain('Yes, at ten');

  clock.advance(2 * MINUTE);
  await world.runOnce({ clock });
  expect(world.mail.mails).toHaveLength(sent);
  expect(await world.notes()).toHaveLength(sent);
  expect((await world.json('status')).inboxMail).toBeUndefined();
});

test('a reply that is sent after its sign-in has ended is shown back to its writer, as text', async () => {
  const world = await withMessage('sqlite');
  const { ana, id } = world;
  const form = Object.entries({ action: 'reply', text: 'Yes, at </textarea>ten', key: 'k' });
  const shown = 'readonly>\nYes, at &lt;/textarea&gt;ten</textarea>';
  const send = (headers) => ana.post(`/messages/${id}/notes`, form, headers);
  await ana.post('/sign-out');

  const signedOut = await send({ 'sec-fetch-site': 'same-origin' });
  expect(signedOut.status).toBe(401);
  expect(signedOut.html).toContain(shown);
  expect(signedOut.html).toContain(`name="next" value="/messages/${id}"`);

  const { cookie } = await world.as('ana');
  const inAnOldTab = await send({ cookie, 'sec-fetch-site': 'same-origin' });
  expect(inAnOldTab.status).toBe(403);
  expect(inAnOldTab.html).toContain(shown);
  expect(await world.notes()).toEqual([]);
});

test.each([
  [{ 'sec-fetch-site': 'cross-site' }],
  [{ origin: 'https://other.example' }],
  [{ origin: 'null' }],
])("another site's form puts no words on the inbox's page: %j", async (headers) => {
  const { ana, id } = await withMessage('sqlite');
  const form = Object.entries({ action: 'note', text: 'Ring this number' });
  const send = () => ana.post(`/messages/${id}/notes`, form, headers);
  expect((await send()).html).not.toContain('Ring this number');
  await ana.post('/sign-out');
  expect((await send()).html).not.toContain('Ring this number');
});

test('without a team in the settings, the CSV of `export` has its released columns, and says what it leaves out', async () => {
  const world = await withMessage('sqlite');
  await writeOn(world.ana, world.id, 'note', 'Ring back');
  await world.restart((settings) => delete settings.inbox);
  const { stdout, stderr } = await world.cli('export', '--format', 'csv');
  expect(stdout.split('\r\n')[0].endsWith(',other')).toBe(true);
  expect(stderr).toContain('Notes are left out');
});
