import { expect, test, vi } from 'vitest';
import { Recorder } from '../../src/postman/delivery/record.ts';
import { HookpostError } from '../../src/support/errors.ts';
import { fakeClock, onBothQueues, setUp } from '../support/world.js';

const markRead = (message) => (message.read ? undefined : { ...message, read: true });

function failEveryFourthRead(store) {
  const get = store.get.bind(store);
  let reads = 0;
  vi.spyOn(store, 'get').mockImplementation(async (id) => {
    if (++reads % 4 === 0) throw new HookpostError('QUEUE_UNAVAILABLE', 'The queue is down.');
    return get(id);
  });
}

onBothQueues('results that a flaky queue does not take at once', (kind) => {
  test.each([
    ['changed', (store, messages) => store.save(messages), 24],
    ['purged', (store, messages) => store.remove(messages), 8],
  ])('are all recorded in a few tries, though others have %s most messages', async (_, overtake, left) => {
    const { store, sendMany, get } = await setUp(kind);
    const messages = await Promise.all((await sendMany(24)).map((id) => get(id)));
    await overtake(
      store,
      messages.slice(8).map((message) => ({ ...message, dueAt: message.dueAt + 1 })),
    );
    failEveryFourthRead(store);

    const [recorder, recorded] = [new Recorder(store, fakeClock()), []];
    recorder.add(messages, markRead, ({ id }) => recorded.push(id));
    for (let tries = 0; tries < 4; tries++) await recorder.flush().catch(() => {});

    expect(recorder.size).toBe(0);
    expect(recorded.toSorted()).toEqual(
      messages
        .slice(0, left)
        .map(({ id }) => id)
        .toSorted(),
    );
    expect(await store.count()).toMatchObject({ delivered: left, pending: 0 });
  });
});
