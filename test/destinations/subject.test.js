// A type's `subject`, as mail and posts have it. test/messages/headline.test.js has how it is filled.
import { expect, test } from 'vitest';
import { startMail } from '../support/mail.js';
import { setUp } from '../support/world.js';
import { SERVICES } from './stand-ins/index.js';

const FIELDS = { name: { kind: 'text' }, email: { kind: 'email' }, message: { kind: 'text' } };
const subject = 'Appointment: {{name}}';

const submit = (world, form) =>
  world
    .relay()
    .fetch(new Request('http://127.0.0.1/f/contact', { method: 'POST', body: new URLSearchParams(form) }));

test("is the whole subject of a mail, wins over a form's, and takes no header from a visitor", async () => {
  const mail = await startMail();
  const confirm = { subject: 'Thanks, {{name}}', text: 'We have {{_text}}' };
  const world = await setUp('sqlite', {
    destinations: { mail: mail.settings({ to: 'desk@site.example' }), thanks: mail.settings({ confirm }) },
    types: { contact: { subject, to: ['mail', 'thanks'], fields: FIELDS } },
  });
  const name = 'Zed\r\nBcc: thief@evil.example\u202e {{message}}';
  await submit(world, { name, email: 'zed@example.com', message: 'Toothache', _subject: 'It hurts' });
  await world.runOnce();

  const [desk] = mail.to('desk@site.example');
  expect(desk.subject).toBe('Appointment: Zed Bcc: thief@evil.example {{message}}');
  expect(desk.recipients).toEqual(['desk@site.example']);
  expect(desk.text).toMatch(/Subject: It hurts.*Toothache/s);
  const [thanks] = mail.to('zed@example.com');
  expect(thanks.subject).toEqual(confirm.subject);
  expect(thanks.text.trim()).toEqual(confirm.text);
  expect(world.config.warnings).toEqual(
    Array(2).fill(expect.stringMatching(/thanks.confirm.\w+ takes no placeholders/)),
  );
});

test("keeps the senders' names out of a digest's subject", async () => {
  const mail = await startMail();
  const world = await setUp('sqlite', {
    destinations: { mail: mail.settings({ to: 'desk@site.example', digest: true }) },
    types: { contact: { subject: 'A new patient', fields: FIELDS } },
  });
  await world.sendMany(6, { payload: { name: 'Zed' } });
  await world.runOnce();
  expect(mail.mails.map((each) => each.subject)).toEqual(['6 new messages']);
});

test("is all that Slack's notification says", async () => {
  const world = await setUp('sqlite', { types: { contact: { subject, fields: FIELDS } } });
  await submit(world, { name: 'Zed', message: 'Toothache' });
  await world.runOnce();
  const [{ body }] = world.slack.posts;
  expect(body.text).toBe('Appointment: Zed');
  expect(body.blocks[0].text.text).toBe('Appointment: Zed');
});

test.each(['discord', 'teams', 'telegram', 'mattermost', 'rocketchat', 'zulip', 'ntfy', 'googlechat'])(
  'heads a post to %s',
  async (kind) => {
    const service = await SERVICES[kind].start();
    const world = await setUp('sqlite', {
      destinations: { out: service.settings },
      types: { contact: { subject, fields: FIELDS } },
    });
    await submit(world, { name: 'Zed', message: 'Toothache' });
    await world.runOnce();
    expect(service.shown[0].text.trim()).toMatch(/^Appointment: Zed\n/);
  },
);
