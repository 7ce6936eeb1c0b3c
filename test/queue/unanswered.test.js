// A commit can fail after it was applied. These commits go through a proxy, which replaces only their answers.
import { describe, expect, test, vi } from 'vitest';
import { track } from '../../src/queue/message.ts';
import { isFirst } from '../../src/records/kinds/seen.ts';
import { recordsOf } from '../../src/records/records.ts';
import { STATUS } from '../support/firestore-proxy.js';
import { onBothQueues, onFirestore, setUp } from '../support/world.js';

const PASSING = ['CANCELLED', 'UNKNOWN', 'DEADLINE_EXCEEDED', 'ABORTED', 'INTERNAL', 'UNAVAILABLE'];
const HELLO = { type: 'contact', payload: { message: 'Hello' }, id: 'hello' };

const noted = (message, reason) => track(message, { reason });

/** `queue` and `store` go through the proxy, and `direct` past it. */
async function setUpProxied(settings) {
  const direct = await setUp('firestore', settings);
  const proxy = await direct.proxy();
  function failNextCommit(fault) {
    proxy.fault = ({ method }) => {
      if (method !== 'Commit') return undefined;
      proxy.fault = undefined;
      return { code: STATUS.CANCELLED, ...fault };
    };
  }
  return { direct, proxy, queue: proxy.queue, store: proxy.queue.store, failNextCommit };
}

const threeMessages = async ({ sendMany, get }) => Promise.all((await sendMany(3)).map(get));

onFirestore('a commit to Firestore that fails', () => {
  describe.each([
    ['after it was applied', true],
    ['before it was applied', false],
  ])('%s', (_, applied) => {
    test.each(PASSING)('with %s stores the message once', async (name) => {
      const { queue, store, proxy, failNextCommit } = await setUpProxied();
      failNextCommit({ applied, code: STATUS[name] });
      expect(await queue.enqueue(HELLO)).toEqual({ id: 'hello', created: true });
      expect(proxy.fault).toBeUndefined();
      expect(await store.count()).toMatchObject({ pending: 1 });
    });

    test('saves and removes messages, with versions that work', async () => {
      const { direct, store, failNextCommit } = await setUpProxied();
      const messages = await threeMessages(direct);
      failNextCommit({ applied });
      const saved = await store.save(messages.map((message) => noted(message, 'mine')));
      expect(saved.map((message) => message?.hookpost.reason)).toEqual(['mine', 'mine', 'mine']);
      failNextCommit({ applied });
      expect(await store.remove(saved)).toBe(3);
      expect(await store.count()).toMatchObject({ pending: 0 });
    });

    test('creates, changes and removes a shared record', async () => {
      const { store, failNextCommit } = await setUpProxied();
      const { shared } = store;
      failNextCommit({ applied });
      const created = await shared.put({ key: 'note', value: 1 });
      failNextCommit({ applied });
      const changed = await shared.put({ ...created, dueAt: 5 });
      expect(await shared.get('note')).toEqual(changed);
      failNextCommit({ applied });
      expect(await shared.remove(changed)).toBe(true);
      expect(await shared.get('note')).toBeUndefined();
    });
  });

  describe('while another writer gets in first', () => {
    test('finds the id taken', async () => {
      const { direct, queue, failNextCommit } = await setUpProxied();
      failNextCommit({ meanwhile: () => direct.send('Something else', { id: HELLO.id }) });
      await expect(queue.enqueue(HELLO)).rejects.toMatchObject({ code: 'ID_TAKEN' });
    });

    test('saves and removes only the messages that are unchanged', async () => {
      const { direct, store, failNextCommit } = await setUpProxied();
      const messages = await threeMessages(direct);
      failNextCommit({ meanwhile: () => direct.store.save([noted(messages[0], 'theirs')]) });
      const [lost, ...saved] = await store.save(messages.map((message) => noted(message, 'mine')));
      expect(lost).toBeUndefined();
      expect(saved.map(({ hookpost }) => hookpost.reason)).toEqual(['mine', 'mine']);
      failNextCommit({ meanwhile: () => direct.store.save([noted(saved[0], 'theirs')]) });
      expect(await store.remove(saved)).toBe(1);
      expect(await store.count()).toMatchObject({ pending: 2 });
    });

    test('leaves the shared record to the other', async () => {
      const { direct, store, failNextCommit } = await setUpProxied();
      const record = await store.shared.put({ key: 'note', value: 1 });
      failNextCommit({ meanwhile: () => direct.store.shared.put({ ...record, dueAt: 7 }) });
      expect(await store.shared.put({ ...record, dueAt: 5 })).toBeUndefined();
    });

    test('takes only one of two equal requests from Slack for the first', async () => {
      const { direct, store, failNextCommit } = await setUpProxied();
      const [proof, answers] = [{ request: 'request', expiresAt: Date.now() }, []];
      failNextCommit({ meanwhile: async () => answers.push(await isFirst(recordsOf(direct.store), proof)) });
      answers.push(await isFirst(recordsOf(store), proof));
      expect(answers).toEqual([true, false]);
    });
  });

  test('every time is given up, with its cause', async () => {
    const { queue, proxy } = await setUpProxied();
    proxy.failAll({ code: STATUS.INTERNAL, message: 'An internal error occurred.' });
    await expect(queue.enqueue(HELLO)).rejects.toMatchObject({
      code: 'QUEUE_UNAVAILABLE',
      message: 'Firestore failed: 13 INTERNAL: An internal error occurred.',
    });
    expect(proxy.calls).toEqual(['Commit', 'Commit', 'Commit']);
  });

  test('whenever it is applied costs the postman no post, repeat or alert', async () => {
    const { direct, proxy, queue } = await setUpProxied((slack) => ({
      destinations: {
        support: { url: slack.url('support'), rate: 20, digest: false },
        owner: { url: slack.url('owner'), rate: 0 },
      },
      types: { contact: { to: 'support', fields: { message: { kind: 'text' } } } },
      postman: { alertTo: 'owner' },
    }));
    const { slack, send, runOnce } = direct;
    slack.reply = ({ raw }) => raw.includes('Refuse me') && { status: 400, body: 'invalid_payload' };
    const seen = new Set();
    proxy.fault = ({ method, request }) => {
      const commit = method === 'Commit' && JSON.stringify(request);
      return commit && !seen.has(commit) && seen.add(commit) && { code: STATUS.CANCELLED, applied: true };
    };
    const id = await send('Hello');
    await send('Refuse me');
    expect(await runOnce({ queue })).toMatchObject({ delivered: 1, failed: 1 });
    expect(slack.count(id, 'support')).toBe(1);
    expect(slack.to('owner')).toHaveLength(1);
  });
});

// A commit that is sent again after its answer was lost conflicts with itself.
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
    expect((await runOnce()).delivered).toBe(1);
    expect(slack.count(id)).toBe(1);
  });
});
