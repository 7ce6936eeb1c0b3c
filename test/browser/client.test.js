import { expect, test } from 'vitest';
import { createClient } from '../../src/relay/browser/index.ts';
import { setUpRelay } from '../support/relay.js';
import { ORDER } from '../support/types.js';
import { emulators, onBothQueues } from '../support/world.js';

onBothQueues('createClient', (kind) => {
  async function connect() {
    const world = await setUpRelay(kind, { types: { order: ORDER } });
    const projectId = world.env.FIREBASE_PROJECT_ID;
    if (projectId) await world.loadRules();
    return [world, createClient(projectId ? { projectId, apiKey: 'k', emulators } : { endpoint: world.url })];
  }

  test('stores typed fields once, however often they are sent meanwhile', async () => {
    const [world, client] = await connect();
    const payload = {
      email: 'ada@example.com',
      seats: 3,
      newsletter: false,
      topics: ['sales'],
      message: 'Hi',
    };
    const sent = await Promise.all([1, 2].map(() => client.send('order', { ...payload, name: undefined })));
    expect(sent[1]).toEqual(sent[0]);
    expect((await world.get(sent[0].id)).payload).toEqual(payload);
    expect(await world.total()).toBe(1);
  });

  test('rejects what the queue does not take', async () => {
    const [world, client] = await connect();
    const code = kind === 'sqlite' ? 'INVALID' : 'REFUSED';
    await expect(client.send('order', { message: 'Hi' })).rejects.toMatchObject({ name: 'SendError', code });
    expect(await world.total()).toBe(0);
  });
});
