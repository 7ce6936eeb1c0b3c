import { admit } from '../../src/queue/queue.ts';
import { setUp } from './world.js';

/** One message in each state, named for it. */
export async function withEveryState(kind) {
  const world = await setUp(kind, { postman: { retry: { first: '10m' } } });
  world.slack.reply = ({ raw }) =>
    raw.includes('Refuse')
      ? { status: 400, body: 'invalid_payload' }
      : raw.includes('Later') && { status: 500 };
  const extra = [{ name: 'phone', value: '1' }];
  const content = {
    type: 'contact',
    payload: { message: 'Zoë\0\u2028👋' },
    extra,
    uid: 'u1',
    signedIn: true,
  };
  await admit(world.store, content, { id: 'delivered' });
  await admit(world.store, content, { id: 'spam', spam: true });
  await world.send('Refuse', { id: 'failed' });
  await world.send('Later', { id: 'pending' });
  await world.runOnce();
  await world.counted({ pending: 1, delivered: 1, failed: 1, spam: 1 });
  return world;
}
