import { setTimeout as sleep } from 'node:timers/promises';
import { createPostman, loadConfig, openQueue } from '../../dist/index.js';
import { track } from '../../dist/queue/message.js';
import { inBatches } from '../../dist/support/async/batches.js';
import { startProxy } from '../../test/support/firestore-proxy.js';
import { jumpingClock } from '../support/jumping-clock.js';
import { withProject } from '../support/project.js';

export const title =
  "An idle worker's day on Firestore, with 2,000 delivered messages and some that are failed or spam";
/** The clock jumps, so the counts hardly vary. */
export const mostRounds = 1;

/** A count costs a read for each thousand, so these are the costliest few, the fewest that are many, and many. */
const UNREAD = [999, 1000, 17_000];
const DELIVERED = 2000;
const HOURS = 6;

function finished(index, unread, at) {
  const message = {
    id: `m${index}`,
    type: 'contact',
    payload: { message: 'Hi' },
    read: false,
    createdAt: at,
  };
  if (index < unread / 2) return track(message, { mark: { as: 'spam', by: 'honeypot', at } });
  return track(message, {
    plan: 'earlier',
    to: { slack: { state: index < unread ? 'failed' : 'delivered', attempts: 1 } },
  });
}

const billOfDay = (unread) =>
  withProject('firestore', {}, async ({ file, env, queue: direct }) => {
    const messages = Array.from({ length: unread + DELIVERED }, (_, index) =>
      finished(index, unread, Date.now()),
    );
    for await (const batch of inBatches(messages, 50))
      await Promise.all(batch.map((each) => direct.store.insert(each)));
    const meter = await startProxy(env.FIRESTORE_EMULATOR_HOST);
    const config = await loadConfig({ file, env: { ...env, FIRESTORE_EMULATOR_HOST: meter.address } });
    const queue = await openQueue(config);
    const time = jumpingClock();
    const postman = createPostman({ config, queue, clock: time.clock });
    try {
      await postman.start();
      await sleep(10_000);
      const atStart = meter.take();
      await time.pass(HOURS * 3_600_000, {
        isBusy: () => meter.unanswered > 0,
        activity: () => meter.calls.length,
      });
      const later = meter.take();
      return ['reads', 'writes'].map((kind) => [
        `${unread}: ${kind}`,
        atStart[kind] + (24 / HOURS) * later[kind],
      ]);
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
  { of: `${unread}: writes`, most: 300 },
]);
