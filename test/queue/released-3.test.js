// released/3 holds a queue with events, proofs, notes, replies, members, imported history and a full outbox, as each
// store had it under settings.json. Beside each are its export, and what it had given out: ids, a link, a cookie and
// its status. They are never edited. Its texts are made up by a model, and the clock is set to the moment of each.
import { describe, expect, test, vi } from 'vitest';
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { targetOf } from '../../src/destinations/identity.ts';
import { resumeDestination } from '../../src/operations/destinations/pause.ts';
import { relearn } from '../../src/operations/messages/lessons.ts';
import { readStatus } from '../../src/operations/status/status.ts';
import { HEARTBEAT } from '../../src/records/kinds/heartbeat.ts';
import { recordsOf } from '../../src/records/records.ts';
import { DAY, MINUTE } from '../../src/support/units/duration.ts';
import { SERVICES } from '../destinations/stand-ins/index.js';
import { SECRET as CAPTCHA_SECRET, startCaptcha } from '../support/captcha.js';
import { hostInbox, request, signIn } from '../support/inbox.js';
import { handTo, SECRET as ORDER_SECRET, signedBy } from '../support/senders.js';
import { linkIn } from '../support/team.js';
import { emulators, jsonLines, onBothQueues } from '../support/world.js';
import { fixture, QUEUES, redirected, setClockTo, setUpFromExport } from './fixtures.js';
import { contentsOf, exportOf, found } from './reading.js';

const SETTINGS = JSON.parse(fixture('3/settings.json'));

/** JavaScript would round the first number, and shorten the second. */
const WAITING_EVENT =
  '{"order":{"id":820982911946154508,"item":"Night guard","total":19.90,"lines":[[1,2]]}}';

/** Sets the clock, and gives what `setUp` makes of the text, with stand-ins and the fixture's other files. */
async function open(folder, file, setUp) {
  const givenOut = JSON.parse(fixture(`3/${folder}/given-out.json`));
  setClockTo(givenOut.at);
  const [resend, captcha] = await Promise.all([SERVICES.resend.start(), startCaptcha('recaptcha')]);
  const secrets = { RESEND_KEY: SERVICES.resend.secret, ORDER_SECRET, CAPTCHA_SECRET };
  const env = { ...secrets, CAPTCHA_URL: captcha.settings.url };
  const world = await setUp(fixture(`3/${folder}/${file}`), SETTINGS, env);
  const dispatcher = redirected(world, (origin) =>
    origin === SETTINGS.destinations.mail.url ? resend.settings.url : world.slack.origin,
  );
  return Object.assign(world, {
    givenOut,
    ids: givenOut.ids,
    exported: jsonLines(fixture(`3/${folder}/export.jsonl`)),
    mailsTo: (recipient) =>
      resend.shown.map(({ mail }) => mail).filter(({ to }) => to[0].address === recipient),
    /** Ends every pause, and runs a postman so much later. */
    async runAfter(wait) {
      for (const name of world.config.destinations.keys())
        await resumeDestination(world.config, world.store, COMMAND_LINE, name);
      vi.setSystemTime(Date.now() + wait);
      await world.runOnce({ dispatcher });
    },
  });
}

async function postForm(relay, type, fields) {
  const init = { method: 'POST', body: new URLSearchParams(fields), headers: { accept: 'application/json' } };
  const reply = await relay.fetch(new Request(`${SETTINGS.relay.url}/f/${type}`, init), {});
  return reply.json();
}

async function expectEventAndReplySent(world) {
  expect(world.slack.to('crm')).toMatchObject([
    { method: 'PUT', raw: expect.stringContaining(WAITING_EVENT) },
  ]);
  expect(world.mailsTo('zoe@example.com')).toMatchObject([
    { text: expect.stringContaining('See you on Friday'), replyTo: { address: 'ana@dentist.example' } },
  ]);
  const { notes } = (await world.get(world.ids.booked)).hookpost;
  expect(notes.map(({ reply }) => reply?.state)).toEqual([undefined, 'sent', 'failed', 'sent']);
}

for (const { folder, file, setUp } of QUEUES) {
  const openQueue = () => open(folder, file, setUp);

  describe.skipIf(folder === 'firestore' && !emulators)(`the queue in released/3/${folder}`, () => {
    test('has the same messages, status and records, and searches find them', async () => {
      const world = await openQueue();
      const { config, store, givenOut, ids } = world;
      expect(contentsOf(await exportOf(world))).toMatchObject(contentsOf(world.exported));
      expect(await readStatus(config, store, Date.parse(givenOut.at))).toMatchObject({
        ...givenOut.status,
        unproven: ['apply'],
        refused: [
          { type: 'order', code: 'BAD_SIGNATURE', count: 3 },
          { type: 'order', code: 'EVENT_IGNORED', kind: 'order.refunded' },
        ],
        alerts: { waiting: 6 },
        inboxMail: { waiting: 2 },
      });
      expect((await recordsOf(store).read(HEARTBEAT)).gaps).toHaveLength(1);
      const { target } = (await world.get(ids.booked)).hookpost.to.thanks;
      expect(target).toBe(targetOf(config.destinations.get('thanks')));

      expect(await found(world, { text: 'prefers mornings' })).toEqual([ids.booked]);
      expect(await found(world, { text: '2079460100' })).toEqual([ids.booked]);
      expect(await found(world, { text: '2031-01-31' })).toEqual([ids.booked]);
      const spamWithFiles = [];
      for await (const { id } of store.find({ order: 'spam-with-files' })) spamWithFiles.push(id);
      expect(spamWithFiles).toEqual([ids.unproven]);
    });

    test("honours a member's cookie and link, for their own type", async () => {
      const world = await openQueue();
      const { givenOut, ids } = world;
      const { url } = await hostInbox(world);
      const asAna = (id) => request(`${url}/inbox/messages/${id}`, { cookie: givenOut.cookie });
      expect((await asAna(ids.booked)).text).toContain('She prefers mornings');
      expect((await asAna(ids.unproven)).status).toBe(404);
      const rita = await signIn(givenOut.signInLink, { server: url });
      expect((await rita.get()).text).toContain('My crown is loose');
    });

    test('knows the proof, the event, the captcha keys and the deleted spam that it has seen', async () => {
      const world = await openQueue();
      const { config, store, givenOut, ids } = world;
      const relay = world.relay();
      expect(await postForm(relay, 'appointment', givenOut.bookedForm)).toMatchObject({ id: ids.booked });
      const again = await signedBy('github', { id: 'second-delivery', body: WAITING_EVENT });
      expect(await (await handTo(relay, again, 'order')).json()).toMatchObject({ id: ids.waitingEvent });
      // Under keys with which no token had passed, this would be taken unverified.
      const madeUp = await postForm(relay, 'apply', { message: 'Hi', 'g-recaptcha-response': 'made-up' });
      expect(madeUp.errors).toMatchObject([{ code: 'CAPTCHA_FAILED' }]);

      await relearn(config, store);
      const payload = { message: `${givenOut.deletedSpam} Bye.` };
      const times = { createdAt: Date.now(), dueAt: Date.now() };
      await store.insert({ id: 'copy', type: 'enquiry', payload, via: 'relay', read: false, ...times });
      await world.runAfter(0);
      expect((await world.get('copy')).hookpost.mark).toMatchObject({ as: 'spam', by: 'copy' });
    });

    test('sends what waited, once: an event, a reply, a sign-in link, a reminder, alerts and notices', async () => {
      const world = await openQueue();
      const texts = (hook) => world.slack.to(hook).map(({ text }) => text);
      const holding = (words) => expect.stringContaining(words);
      await world.runAfter(5 * MINUTE);
      await expectEventAndReplySent(world);
      expect(texts('practice')).toEqual([holding('My crown is loose')]);
      const told = [
        'proof',
        'holding messages for jobs',
        'jobs accepts messages again',
        'could not deliver 1 message to jobs',
        'refused 3 order events',
        'could not send a reply',
        'My papers are attached',
        'no real enquiry message',
        'no real survey message',
      ];
      expect(texts('ops')).toEqual(expect.arrayContaining(told.map(holding)));
      expect(texts('ops')).toHaveLength(told.length);
      const [mail] = world.mailsTo('rita@dentist.example');
      const rita = await signIn(linkIn(mail), { server: (await hostInbox(world)).url });
      expect((await rita.get()).text).toContain('My crown is loose');

      await world.runAfter(15 * DAY);
      expect(texts('ops').filter((text) => text.includes('no real'))).toHaveLength(3);
      expect(texts('ops')).toContainEqual(holding('no real feedback message'));
      await expectEventAndReplySent(world);
    });
  });
}

onBothQueues('an export in released/3', (kind) => {
  // Each queue takes the other's.
  const folder = kind === 'sqlite' ? 'firestore' : 'sqlite';

  test('is exported again as it was, and its waiting event and reply are sent', async () => {
    const world = await open(folder, 'export.jsonl', (...given) => setUpFromExport(kind, ...given));
    expect(contentsOf(await exportOf(world))).toMatchObject(contentsOf(world.exported));
    await world.runAfter(5 * MINUTE);
    await expectEventAndReplySent(world);
  });
});
