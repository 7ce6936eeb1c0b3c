// A commit can fail after it was applied. These commits reach the emulator; only their answers are replaced.
import { WriteBatch } from 'firebase-admin/firestore';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { track } from '../../src/queue/message.ts';
import { isFirst } from '../../src/slack-app/authenticate.ts';
import { onBothQueues, onFirestore, setUp } from '../support/world.js';

const CODES = { CANCELLED: 1, UNKNOWN: 2, INTERNAL: 13 };
const HELLO = { type: 'contact', payload: { message: 'Hello' }, id: 'hello' };

const fault = (name) => Object.assign(new Error(`${CODES[name]} ${name}`), { code: CODES[name] });
const noted = (message, reason) => track(message, { reason });

/** `around` gets each commit as a function, and stands in for it. */
function interceptCommits(around) {
  const { commit } = WriteBatch.prototype;
  const spy = vi.spyOn(WriteBatch.prototype, 'commit').mockImplementation(function () {
    return around(() => commit.call(this));
  });
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** Fails the next commit, once `before` has had it. */
function failNextCommit(before, name = 'CANCELLED') {
  const spy = interceptCommits(async (commit) => {
    spy.mockRestore();
    await before(commit);
    throw fault(name);
  });
}

onFirestore('a commit to Firestore that fails', () => {
  describe.each([
    ['after it was applied', (commit) => commit()],
    ['before it was applied', () => {}],
  ])('%s', (_, before) => {
    test.each(Object.keys(CODES))('with %s stores the message once', async (name) => {
      const { queue, store } = await setUp('firestore');
      failNextCommit(before, name);
      expect(await queue.enqueue(HELLO)).toEqual({ id: 'hello', created: true });
      expect(await store.count()).toMatchObject({ pending: 1 });
    });

    test('saves and removes messages, with versions that work', async () => {
      const { sendMany, get, store } = await setUp('firestore');
      const messages = await Promise.all((await sendMany(3)).map(get));
      failNextCommit(before);
      const saved = await store.save(messages.map((message) => noted(message, 'mine')));
      expect(saved.map((message) => message?.hookpost.reason)).toEqual(['mine', 'mine', 'mine']);
      failNextCommit(before);
      expect(await store.remove(saved)).toBe(3);
      expect(await store.count()).toMatchObject({ pending: 0 });
    });

    test('creates, changes and removes a shared record', async () => {
      const { shared } = (await setUp('firestore')).store;
      failNextCommit(before);
      const created = await shared.put({ key: 'note', value: 1 });
      failNextCommit(before);
      const changed = await shared.put({ ...created, dueAt: 5 });
      expect(await shared.get('note')).toEqual(changed);
      failNextCommit(before);
      expect([await shared.remove(changed), await shared.get('note')]).toEqual([true, undefined]);
    });
  });

  describe('while another writer gets in first', () => {
    test('finds the id taken', async () => {
      const { queue, send } = await setUp('firestore');
      failNextCommit(() => send('Something else', { id: HELLO.id }));
      await expect(queue.enqueue(HELLO)).rejects.toMatchObject({ code: 'ID_TAKEN' });
    });

    test('saves and removes only the messages that are unchanged', async () => {
      const { sendMany, get, store } = await setUp('firestore');
      const messages = await Promise.all((await sendMany(3)).map(get));
      failNextCommit(() => store.save([noted(messages[0], 'theirs')]));
      const [lost, ...saved] = await store.save(messages.map((message) => noted(message, 'mine')));
      expect([lost, saved.map(({ hookpost }) => hookpost.reason)]).toEqual([undefined, ['mine', 'mine']]);
      failNextCommit(() => store.save([noted(saved[0], 'theirs')]));
      expect(await store.remove(saved)).toBe(1);
      expect(await store.count()).toMatchObject({ pending: 2 });
    });

    test('leaves the shared record to the other', async () => {
      const { shared } = (await setUp('firestore')).store;
      const record = await shared.put({ key: 'note', value: 1 });
      failNextCommit(() => shared.put({ ...record, dueAt: 7 }));
      expect(await shared.put({ ...record, dueAt: 5 })).toBeUndefined();
    });

    test('takes only one of two equal requests from Slack for the first', async () => {
      const { shared } = (await setUp('firestore')).store;
      const [proof, answers] = [{ key: 'seen:request', expiresAt: Date.now() }, []];
      failNextCommit(async () => answers.push(await isFirst(shared, proof)));
      answers.push(await isFirst(shared, proof));
      expect(answers).toEqual([true, false]);
    });
  });

  test('every time is given up, with its cause', async () => {
    const { queue } = await setUp('firestore');
    const commits = interceptCommits(() => Promise.reject(fault('INTERNAL')));
    await expect(queue.enqueue(HELLO)).rejects.toMatchObject({
      code: 'QUEUE_UNAVAILABLE',
      message: 'Firestore failed: 13 INTERNAL.',
    });
    expect(commits).toHaveBeenCalledTimes(3);
  });

  test('whenever it is applied costs the postman no post, repeat or alert', async () => {
    const { slack, send, runOnce } = await setUp('firestore', (slack) => ({
      destinations: {
        support: { url: slack.url('support'), rate: 20, digest: false },
        owner: { url: slack.url('owner'), rate: 0 },
      },
      types: { contact: { to: 'support', fields: { message: { kind: 'text' } } } },
      postman: { alertTo: 'owner' },
    }));
    slack.reply = ({ raw }) => raw.includes('Refuse me') && { status: 400, body: 'invalid_payload' };
    interceptCommits((commit) => commit().then(() => Promise.reject(fault('CANCELLED'))));
    const id = await send('Hello');
    await send('Refuse me');
    expect(await runOnce()).toMatchObject({ delivered: 1, failed: 1 });
    expect([slack.count(id, 'support'), slack.to('owner').length]).toEqual([1, 1]);
  });
});

// Google's client sends a commit again by itself when the connection breaks, and then reports a conflict.
onBothQueues('a claim that was written but reported as a conflict', (kind) => {
  test('is used, and not left until its lease ends', async () => {
    const { slack, send, store, runOnce } = await setUp(kind);
    const save = store.save.bind(store);
    const spy = vi.spyOn(store, 'save').mockImplementation(async (messages) => {
      if (!messages[0]?.hookpost.to.support.claim) return save(messages);
      spy.mockRestore();
      await save(messages);
      return save(messages);
    });
    const id = await send('Hello');
    expect([(await runOnce()).delivered, slack.count(id)]).toEqual([1, 1]);
  });
});
