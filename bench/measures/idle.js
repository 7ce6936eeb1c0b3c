import { setTimeout as sleep } from 'node:timers/promises';
import { createPostman, loadConfig, openQueue } from '../../dist/index.js';
import { track } from '../../dist/queue/message.js';
import { inBatches } from '../../dist/support/async/batches.js';
import { createLog } from '../../dist/support/log.js';
import { DAY, MINUTE } from '../../dist/support/units/duration.js';
import { startProxy } from '../../test/support/firestore-proxy.js';
import { jumpingClock } from '../support/jumping-clock.js';
import { withProject } from '../support/project.js';

export const title =
  "An idle worker's day on Firestore, with keep, remindAfter and quietAfter, by how many of 20,000 messages are failed or spam";
/** The clock jumps, so the counts hardly vary. */
export const mostRounds = 1;

const STORED = 20_000;
/** A count costs a read for each thousand, so these are the costliest few, the fewest that are many, and many. */
const UNREAD = [999, 1000, 17_000];

const type = { fields: { message: { kind: 'text' } }, quietAfter: '14d' };
const SETTINGS = { keep: '90d', inbox: { remindAfter: '2d' }, types: { contact: type, quote: type } };

/** Over the last 60 days. The owner has handled all but every hundredth of those that are not spam. */
function stored(index, unread) {
  const at = Math.round(Date.now() - (index / STORED) * 60 * DAY);
  const message = {
    id: `m${index}`,
    type: index % 7 ? 'contact' : 'quote',
    payload: { message: 'Hi' },
    read: false,
    createdAt: at,
  };
  const isUnread = (index * unread) % STORED < unread;
  if (isUnread && index % 3) return track(message, { mark: { as: 'spam', by: 'honeypot', at } });
  return track(message, {
    plan: 'earlier',
    to: { slack: { state: isUnread ? 'failed' : 'delivered', attempts: 1 } },
    mark: index % 100 ? { as: 'handled', by: 'cli', at } : undefined,
  });
}

const billOfDay = (unread) =>
  withProject('firestore', SETTINGS, async ({ file, env, queue: direct, slack }) => {
    const messages = Array.from({ length: STORED }, (_, index) => stored(index, unread));
    for await (const batch of inBatches(messages, 50))
      await Promise.all(batch.map((each) => direct.store.insert(each)));
    const meter = await startProxy(env.FIRESTORE_EMULATOR_HOST);
    const config = await loadConfig({ file, env: { ...env, FIRESTORE_EMULATOR_HOST: meter.address } });
    const queue = await openQueue(config);
    const time = jumpingClock();
    const postman = createPostman({ config, queue, clock: time.clock, log: createLog('error') });
    const pass = (ms) =>
      time.pass(ms, { isBusy: () => meter.unanswered > 0, activity: () => meter.calls.length });
    try {
      await postman.start();
      await sleep(10_000);
      await pass(MINUTE);
      if (slack.posts.length !== 2)
        throw new Error(`${slack.posts.length} reminders came, and not one for each type`);
      const atStart = meter.take();
      await pass(DAY / 4);
      const later = meter.take();
      return ['reads', 'writes'].map((kind) => [`${unread}: ${kind}`, atStart[kind] + 4 * later[kind]]);
    } finally {
      await postman.stop();
      await queue.close();
      meter.close();
    }
  });

export async function round() {
  const figures = [];
  for (const unread of UNREAD) figures.push(...(await billOfDay(unread)));
  return Object.fromEntries(figures);
}

export const targets = UNREAD.flatMap((unread) => [
  { of: `${unread}: reads`, most: 5000 },
  // A note of the last run each five minutes, and one for each look at what has expired or is quiet.
  { of: `${unread}: writes`, most: 330 },
]);
