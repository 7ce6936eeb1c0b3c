// released/2 holds a queue with files, spam, routes, mail and every lasting shared record, as each store had it under
// settings.json. Beside each are its export, and what it had given out: links, cookies and its status. They are
// never edited. Its texts are made up by a model, and the clock is set to the moment of each.
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, test, vi } from 'vitest';
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { targetOf } from '../../src/destinations/identity.ts';
import { createInbox, createSlackApp } from '../../src/index.ts';
import { resumeDestination } from '../../src/operations/destinations/pause.ts';
import { finishIndex } from '../../src/operations/messages/indexing.ts';
import { readStatus } from '../../src/operations/status/status.ts';
import { DAY, HOUR, MINUTE } from '../../src/support/units/duration.ts';
import { digest, digestsOf } from '../support/files.js';
import { startMail } from '../support/mail.js';
import { SLACK_ENV } from '../support/slack-requests.js';
import { emulators, jsonLines, onBothQueues } from '../support/world.js';
import { fixture, QUEUES, redirected, setClockTo, setUpFromExport, setUpFromSql } from './fixtures.js';
import { contentsOf, exportOf, found } from './reading.js';

const SETTINGS = JSON.parse(fixture('2/settings.json'));
const ENV = { ...SLACK_ENV, SLACK_BASE_URL: 'https://chat.site.example' };

const LONG_FILE = `${'a'.repeat(512 * 1024)} and the second piece\n`;

/** Sets the clock, and gives what `setUp` makes of the text, with a mail server and the fixture's other files. */
async function open(folder, file, setUp) {
  const givenOut = JSON.parse(fixture(`2/${folder}/given-out.json`));
  setClockTo(givenOut.at);
  const mail = await startMail();
  const world = await setUp(fixture(`2/${folder}/${file}`), SETTINGS, { ...ENV, SMTP_URL: mail.url() });
  const dispatcher = redirected(world, () => world.slack.origin);
  return Object.assign(world, {
    givenOut,
    mail,
    dispatcher,
    exported: jsonLines(fixture(`2/${folder}/export.jsonl`)),
    async runAfter(wait) {
      vi.setSystemTime(Date.now() + wait);
      await world.runOnce({ dispatcher });
    },
    /** Takes visitors' payloads by id, and dates them by this clock. Gives their records after a run. */
    async recordsOf(payloads) {
      const common = { type: 'contact', via: 'relay', read: false, createdAt: Date.now(), dueAt: Date.now() };
      for (const [id, payload] of Object.entries(payloads))
        await world.store.insert({ id, payload, ...common });
      await world.runAfter(0);
      return Promise.all(Object.keys(payloads).map(async (id) => (await world.get(id)).hookpost));
    },
  });
}

async function expectSearchesToFind(world) {
  expect(await found(world, { text: 'ROULET' })).toEqual(['block', 'released']);
  expect(await found(world, { text: 'zoe@example 0100' })).toEqual(['confirmed']);
  expect(await found(world, { text: 'lebenslauf zoe' })).toEqual(['files']);
  expect(await found(world, { text: 'not yet routed' })).toEqual(['new']);
  expect(await found(world, { text: 'deleted by hand' })).toEqual([]);
  expect(await found(world, { type: 'apply' })).toEqual(['broke-off', 'files', 'lost-file']);
  expect(await found(world, { text: 'answered by' })).toEqual(['handled']);
  expect(await found(world, { text: 'answered by', toHandle: true })).toEqual([]);
}

async function expectLearnerToHold(world) {
  const records = await world.recordsOf({
    'a-copy': { message: `${(await world.get('marked-1')).payload.message} Bye.` },
    'a-guess': (await world.get('learner')).payload,
    'a-customer': { message: 'Hello, could you repair our oak gate before Thursday?' },
  });
  expect(records.map(({ mark, state }) => mark?.by ?? state)).toEqual(['copy', 'learner', 'delivered']);
}

/** Ends every wait. Each message goes on from where it was, and nothing that has arrived goes again. */
async function expectRestDelivered(world) {
  const { config, store, slack, mail } = world;
  for (const name of config.destinations.keys()) await resumeDestination(config, store, COMMAND_LINE, name);
  await world.runAfter(15 * MINUTE);
  const texts = (hook) => slack.to(hook).map(({ text }) => text);
  expect(['archive', 'sales', 'crm'].map(texts)).toEqual(
    ['Rerouted', 'Fifty chairs', 'Please ring me'].map((text) => [expect.stringContaining(text)]),
  );
  expect(
    slack.to('forum').map(({ url, raw }) => ({ thread: url.searchParams.get('thread_id'), raw })),
  ).toEqual([{ thread: '77', raw: expect.stringContaining('and the end') }]);
  expect(slack.count('Beginning', 'forum')).toBe(0);
  const mails = mail.mails.map(({ recipients, attachments }) => [
    recipients.join(),
    ...attachments.map(({ content }) => digest(content)),
  ]);
  expect(mails.sort()).toEqual([
    ['books@example.com'],
    ['grey@example.com'],
    ['owner@example.com,books@example.com', (await world.get('broke-off')).files[0].sha256],
  ]);
  expect(texts('support')).toEqual([]);

  await world.configure({
    ...SETTINGS,
    types: { ...SETTINGS.types, event: { ...SETTINGS.types.note, to: ['support'] } },
  });
  await world.runAfter(HOUR);
  const waited = ['A reminder', ...[1, 2, 3, 4, 5, 6].map((number) => `Event ${number}`)];
  expect(waited.map((text) => slack.count(text, 'support'))).toEqual(waited.map(() => 1));
}

for (const { folder, file, setUp } of QUEUES) {
  const openQueue = () => open(folder, file, setUp);

  describe.skipIf(folder === 'firestore' && !emulators)(`the queue in released/2/${folder}`, () => {
    test('has the same messages, files and status, and searches find them', async () => {
      const world = await openQueue();
      const { config, store, givenOut } = world;
      expect(await readStatus(config, store, Date.parse(givenOut.at))).toMatchObject(givenOut.status);
      expect(contentsOf(await exportOf(world))).toMatchObject(contentsOf(world.exported));
      const { target } = (await world.get('held')).hookpost.to.crm;
      expect(target).toBe(targetOf(config.destinations.get('crm')));
      const judged = [];
      for await (const { id } of store.find({ order: 'judged' })) judged.push(id);
      expect(judged).toHaveLength(11);
      expect(judged[0]).toBe('released');
      await expectSearchesToFind(world);
    });

    test('honours the links and cookies that it gave out, until they expire', async () => {
      const world = await openQueue();
      const { config, queue, log, dispatcher, givenOut } = world;
      const inbox = createInbox({ config, queue, log });
      const app = createSlackApp({ config, queue, log, dispatcher });
      world.defer(() => Promise.all([inbox.close(), app.close()]));
      const relay = world.relay();
      const get = (host, url, cookie = '') => host.fetch(new Request(url, { headers: { cookie } }), {});
      const read = async (...request) => (await get(...request)).text();
      const page = `${config.relay.url}/inbox/messages/confirmed`;

      expect(await read(inbox, page, givenOut.cookie)).toContain('Zoë 👋');
      expect((await get(inbox, givenOut.signInLink)).status).toBe(200);
      expect(await read(app, givenOut.install.url, givenOut.install.cookie)).toContain('#leads in Joinery');
      expect((await get(app, givenOut.installLink)).status).toBe(302);
      const digests = [];
      for (const link of givenOut.fileLinks)
        digests.push(digest(Buffer.from(await (await get(relay, link)).arrayBuffer())));
      expect(digests).toEqual([digest(LONG_FILE), (await world.get('files')).files[1].sha256]);

      vi.setSystemTime(Date.now() + 31 * DAY);
      expect((await get(inbox, page, givenOut.cookie)).status).toBe(401);
      expect((await get(relay, givenOut.fileLinks[0])).status).toBe(410);
    });

    test('holds spam, and keeps to the limits on confirmations', async () => {
      const world = await openQueue();
      await expectLearnerToHold(world);
      const orders = ['zoe', 'ada', 'bob'].map((id) => [id, { email: `${id}@example.com`, topic: 'order' }]);
      const records = await world.recordsOf(Object.fromEntries(orders));
      const [again, ...others] = records.map(({ to }) => to.thanks.reason ?? to.thanks.state);
      expect(again).toContain('within a day');
      expect(others.sort()).toEqual(['delivered', expect.stringContaining('perDay')]);
    });

    test('delivers what waited: messages, alerts, an update of a post and the notice of spam', async () => {
      const world = await openQueue();
      const { slack, store, givenOut } = world;
      await expectRestDelivered(world);
      expect(slack.count('Not yet routed', 'leads')).toBe(1);
      expect(await store.count()).toMatchObject({ pending: 0, failed: 1, spam: givenOut.status.spam });
      expect(await store.files.used()).toBe(givenOut.status.files.used - 'Gone\n'.length);
      expect(slack.posts.filter(({ body }) => body.replace_original)).toMatchObject([
        { text: expect.stringMatching(/Answered by phone[\s\S]*Handled by <@UOWNER>/) },
      ]);
      expect(slack.count('no_service', 'ops')).toBe(1);

      const quoted = () => ['a.example', 'Play roulette'].map((text) => slack.count(text, 'ops'));
      expect(quoted()).toEqual([0, 0]);
      await world.runAfter(DAY);
      expect(quoted()).toEqual([1, 0]);
    });

    if (setUp === setUpFromSql) {
      test('has a search index and a tally that work goes on from', async () => {
        const world = await openQueue();
        await finishIndex(world.store);
        await expectSearchesToFind(world);
        const db = new DatabaseSync(world.env.HOOKPOST_DB);
        db.exec("INSERT INTO search (search, rank) VALUES ('integrity-check', 1)");
        db.close();
        const until = Math.ceil(Date.now() / HOUR) * HOUR;
        const [counts] = await world.store.countIn([{ since: until - DAY, until }]);
        expect(world.givenOut.status).toMatchObject(counts);
      });
    }
  });
}

onBothQueues('an export in released/2', (kind) => {
  // Each queue takes the other's.
  const folder = kind === 'sqlite' ? 'firestore' : 'sqlite';

  test('is exported again as it was, is delivered, and teaches the learner', async () => {
    const world = await open(folder, 'export.jsonl', (...given) => setUpFromExport(kind, ...given));
    const expected = contentsOf(world.exported);
    expected['lost-file'].files = [];
    expect(contentsOf(await exportOf(world))).toMatchObject(expected);
    expect(await digestsOf(world, await world.get('files'))).toContain(digest(LONG_FILE));
    await expectRestDelivered(world);
    await expectLearnerToHold(world);
  });
});
