import { expect, test, vi } from 'vitest';
import { Rules } from '../../src/spam/rules.ts';
import { formTexts, PITCH, PITCH_AGAIN } from '../support/form-texts.js';
import { setUpSpam } from '../support/spam.js';
import { eventually, fakeClock, onBothQueues, onFirestore, YEARLY } from '../support/world.js';

const DAY = 86_400_000;
const [GOOD, SPAM] = [formTexts('good', 200), formTexts('spam', 60)];
const LEARN = { learn: true };
const lessons = async ({ store }) => (await store.shared.get('learner')).value;
const countOf = async (world, label) =>
  (await lessons(world)).examples.filter((each) => each.label === label).length;

onBothQueues('screening', (kind) => {
  test('holds a message with its reason, thanks its sender, and delivers it once it is released', async () => {
    const world = await setUpSpam(
      kind,
      { block: ['casino'], maxLinks: 1 },
      {},
      { HOOKPOST_API_KEY: 'k'.repeat(32) },
    );
    const reply = await world.post('contact', { message: 'Our CASINO needs STOOLS', name: 'Ada' });
    expect(reply.status).toBe(202);
    expect(reply.json.success).toBe(true);
    const { id } = reply.json;
    await world.write('https://a.example https://b.example');
    await world.write('Hi', { _gotcha: 'x' });
    await world.runOnce();

    expect(await world.json('show', id)).toMatchObject({
      state: 'spam',
      spamReason: 'it has the blocked word "casino"',
    });
    expect((await world.cli('show', id)).stdout).toMatch(
      /Held +at .*, because it has the blocked word "casino"/,
    );
    expect((await world.cli('list', '--state', 'spam')).stdout).toMatch(
      /SPAM BECAUSE[\s\S]*honeypot[\s\S]*2 links[\s\S]*blocked word/,
    );
    expect((await world.cli('status')).stdout).toMatch(
      /Spam +3 \(1 with a honeypot filled in, 1 with a blocked word or sender, 1 with too many links\)/,
    );
    const metrics = await fetch(`${world.url}/metrics`, {
      headers: { authorization: `Bearer ${'k'.repeat(32)}` },
    });
    expect(await metrics.text()).toMatch(/spam_messages{reason="marked"} 0[\s\S]*{reason="block"} 1/);
    expect(JSON.stringify(world.logs)).not.toMatch(/casino|STOOLS/i);

    expect((await world.cli('mark', 'not-spam', id)).stdout).toBe(
      `${id} is released, and will be delivered.\n`,
    );
    await world.runOnce();
    expect(await world.json('show', id)).toMatchObject({ state: 'delivered', released: { by: 'cli' } });
    expect(
      world.slack.posts.filter(({ text }) => /New contact message[\s\S]*STOOLS/.test(text)),
    ).toHaveLength(1);
  });

  test("leaves alone servers' messages, allowed senders, and what the owner has released", async () => {
    const key = 'k'.repeat(32);
    const spam = { block: ['casino'], allow: ['@customer.example'], learn: true };
    const world = await setUpSpam(kind, spam, {}, { HOOKPOST_API_KEY: key });
    await world.teach([], [PITCH]);
    await world.send(`casino ${PITCH}`);
    await world.post('contact', { message: 'casino' }, { authorization: `Bearer ${key}` });
    await world.write(`casino ${PITCH}`, { email: 'ada@customer.example' });
    await world.mark(
      'not-spam',
      await world.write('casino', { _gotcha: 'x' }),
      await world.write('a casino'),
    );
    await world.runOnce();
    expect(await world.store.count()).toMatchObject({ delivered: 5, spam: 1 });
  });

  test('without spam settings holds nothing, and stores nothing', async () => {
    const world = await setUpSpam(kind, undefined);
    await world.teach(GOOD.slice(0, 3), [PITCH]);
    expect(await world.fates(PITCH, 'https://a.example '.repeat(50))).toEqual(['delivered', 'delivered']);
    expect(await world.store.shared.get('learner')).toBeUndefined();
  });

  test('delivers when a check fails, or the owner could not be told', async () => {
    const world = await setUpSpam(kind, { block: ['casino'], learn: true });
    vi.spyOn(Rules.prototype, 'judge').mockImplementationOnce(() => {
      throw new RangeError('CASINO');
    });
    expect(await world.fates('casino')).toEqual(['delivered']);
    expect(world.logs).toContainEqual(expect.objectContaining({ level: 'error', reason: 'RangeError' }));

    const { get } = world.store.shared;
    const failing = (failed) => (key, known) =>
      key === failed ? Promise.reject(new Error('no')) : get(key, known);
    world.store.shared.get = failing('held');
    expect(await world.fates('casino')).toEqual(['delivered']);
    world.store.shared.get = failing('learner');
    expect(await world.fates('casino', 'Hello')).toEqual(['block', 'delivered']);
  });
});

onBothQueues('mark', (kind) => {
  test('says what it did, and changes nothing for an unknown id or mark', async () => {
    const world = await setUpSpam(kind, { block: ['casino'] });
    const [sent, held] = await world.writeAll(['Hello', 'casino']);
    await world.runOnce();
    const said = async (...args) => (await world.mark(...args)).join().replace(/^\w+ /, '');
    expect(await said('handled', sent)).toBe('is marked as handled.');
    expect(await said('spam', sent)).toBe('is marked as spam.');
    expect(await said('spam', sent)).toBe('was marked as spam already.');
    expect(await said('not-spam', sent)).toBe('is spam no more, and is not sent again.');
    expect(await said('handled', held)).toBe('is spam, and stays so until it is marked not-spam.');

    const [unknown, misspelt] = await Promise.all([
      world.cli('mark', 'spam', sent, 'nope'),
      world.cli('mark', 'ham', sent),
    ]);
    expect(unknown.status).toBe(2);
    expect(unknown.stderr).toContain('no message with the id "nope"');
    expect(misspelt.status).toBe(2);
    expect(misspelt.stderr).toContain('spam, not-spam, handled');
    await world.runOnce();
    expect(await world.state(sent)).toBe('delivered');
    expect(await world.state(held)).toBe('spam');
    expect(world.slack.count(`ID ${sent}`)).toBe(1);
  });
});

onBothQueues('the learner', (kind) => {
  test('in a running worker follows a mark that another process makes, and takes back', async () => {
    const world = await setUpSpam(kind, LEARN, { postman: { schedule: YEARLY } });
    await world.work();
    const first = await world.write(PITCH);
    await world.counted({ delivered: 1 });
    await world.cli('mark', 'spam', first);
    await world.write(PITCH_AGAIN);
    await world.counted({ delivered: 0, spam: 2 });
    await world.cli('retry', first);
    await world.write(PITCH_AGAIN);
    await world.counted({ delivered: 2, spam: 1 });
  });

  test('follows a mark at the next pass when its listener is silent', async () => {
    const world = await setUpSpam(kind, LEARN, { postman: { schedule: '* * * * * *' } });
    world.store.watch = () => () => {};
    await world.work();
    const first = await world.write(PITCH);
    await world.counted({ delivered: 1 });
    await world.mark('spam', first);
    await world.write(PITCH_AGAIN);
    await world.counted({ delivered: 0, spam: 2 });
  });

  test("learns from marks and visitors' delivered messages, never from its own verdicts, and keeps no text", async () => {
    const world = await setUpSpam(kind, { ...LEARN, block: ['lottery'] });
    await world.send('From a server');
    await world.write('Caught by the honeypot', { _gotcha: 'x' });
    await world.teach(GOOD.slice(0, 40), SPAM.slice(0, 12));
    const fates = await world.fates('You won the lottery', ...SPAM.slice(12, 30), ...GOOD.slice(40, 50));
    expect(fates.slice(1, 19).filter((fate) => fate !== 'delivered').length).toBeGreaterThan(12);
    expect(fates).toContain('learner');
    expect(new Set(fates.slice(19))).toEqual(new Set(['delivered']));

    const delivered = 40 + fates.filter((fate) => fate === 'delivered').length;
    expect((await world.cli('relearn')).stdout).toMatch(`12 marked, 0 released and ${delivered} delivered`);
    expect(JSON.stringify(await lessons(world))).not.toMatch(/staircase|backlinks|example\b/i);
  });

  test('takes in good messages that come after the marks, and later renews them', async () => {
    const world = await setUpSpam(kind, LEARN);
    await world.teach([], SPAM.slice(0, 12));
    await world.fates(...GOOD.slice(0, 110));
    expect(await world.fates(...SPAM.slice(12, 22))).toContain('learner');
    await world.fates(...GOOD.slice(110, 150));
    await world.fates(GOOD[150]);
    expect(await countOf(world, 'good')).toBe(100);

    const clock = fakeClock();
    clock.advance(8 * DAY);
    await world.write(GOOD[151]);
    await world.runOnce({ clock });
    expect(await countOf(world, 'good')).toBe(125);
  });

  test('loses none of many marks that are made at once', async () => {
    const world = await setUpSpam(kind, LEARN);
    const ids = await world.writeAll(SPAM.slice(0, 6));
    await world.runOnce();
    await Promise.all(ids.map((id) => world.mark('spam', id)));
    expect(await countOf(world, 'spam')).toBe(6);
  });

  test('knows after an import what it knew, forgets what is purged, and mends a garbled record', async () => {
    const source = await setUpSpam('sqlite', LEARN);
    const pitch = await source.write(PITCH, { email: 'eric@rank.example' });
    const [released] = await source.teach(GOOD.slice(0, 35), SPAM.slice(0, 12));
    await source.mark('spam', pitch);
    await source.mark('not-spam', released);

    const world = await setUpSpam(kind, LEARN);
    await world.fates();
    await world.run(['import', '-'], { input: (await source.cli('export')).stdout });
    expect(await world.fates(PITCH_AGAIN)).toEqual(['copy']);
    expect((await lessons(world)).examples).toEqual((await lessons(source)).examples);

    const record = await world.store.shared.get('learner');
    await world.store.shared.put({ ...record, value: { ...record.value, examples: [{ text: 7 }] } });
    expect(await world.fates(PITCH_AGAIN)).toEqual(['copy']);

    await world.cli('purge', '--sender', 'eric@rank.example', '--yes');
    expect(await lessons(world)).toEqual({});
    expect(await world.fates(PITCH_AGAIN)).not.toEqual(['copy']);
    expect(await countOf(world, 'spam')).toBe(11);
    expect(await countOf(world, 'released')).toBe(1);
  });

  test('learns from the marks that were made while it was off', async () => {
    const world = await setUpSpam(kind, undefined);
    const [id] = await world.teach([], [PITCH]);
    if (kind === 'firestore') {
      // As a release without the learner stored it.
      const document = world.firestore().doc(`messages/${id}`);
      const { judgedAt: _, ...hookpost } = (await document.get()).data().hookpost;
      await document.update({ hookpost });
    }
    await world.configure({ spam: LEARN });
    expect(await world.fates(PITCH_AGAIN)).toEqual(['copy']);
  });
});

onFirestore('with no back end', () => {
  test("a browser's message is screened, and a bare Admin SDK document is not", async () => {
    const world = await setUpSpam('firestore', { block: ['casino'] });
    await world.loadRules();
    await world.work();
    const id = await world.writeDirectly('Hello', { _subject: 'Casino' });
    await world
      .firestore()
      .collection('messages')
      .add({ type: 'contact', payload: { message: 'casino' }, read: false });
    await world.counted({ delivered: 1, spam: 1 });
    await world.mark('not-spam', id);
    await world.counted({ delivered: 2, spam: 0 });
  });

  test('a worker does not go to the queue for the learner with each message', async () => {
    const world = await setUpSpam('firestore', LEARN, { postman: { schedule: YEARLY } });
    await world.teach(GOOD.slice(0, 100), SPAM.slice(0, 12));
    const [get, put] = ['get', 'put'].map((name) => vi.spyOn(world.store.shared, name));
    const find = vi.spyOn(world.store, 'find');
    await world.work();
    for (const text of GOOD.slice(100, 120)) {
      const id = await world.write(text);
      await eventually(async () => expect(await world.state(id)).toBe('delivered'));
    }
    const reads = get.mock.calls.filter(([key]) => key === 'learner').length;
    expect(reads).toBeOneOf([1, 2, 3, 4]);
    expect(put.mock.calls.filter(([{ key }]) => key === 'learner')).toEqual([]);
    expect(find.mock.calls.filter(([{ order }]) => order === 'newest' || order === 'judged')).toEqual([]);
  });
});
