import { setTimeout as sleep } from 'node:timers/promises';
import { createPostman, loadConfig, openQueue } from '../../dist/index.js';
import { track } from '../../dist/queue/message.js';
import { systemClock } from '../../dist/support/async/clock.js';
import { startProxy } from '../../test/support/firestore-proxy.js';
import { withProject } from '../support/project.js';

export const title = "An idle worker's day on Firestore, with 2,000 delivered and 999 failed or spam";

/** A pass each second, on a clock at this speed, is a pass each minute. */
const SPEED = 60;

function finished(index, at) {
  const message = {
    id: `m${index}`,
    type: 'contact',
    payload: { message: 'Hi' },
    read: false,
    createdAt: at,
  };
  if (index < 500) return track(message, { mark: { as: 'spam', by: 'honeypot', at } });
  return track(message, {
    plan: 'earlier',
    to: { slack: { state: index < 999 ? 'failed' : 'delivered', attempts: 1 } },
  });
}

export const round = () =>
  withProject('firestore', { postman: { schedule: '* * * * * *' } }, async ({ file, env, queue: direct }) => {
    for (let index = 0; index < 2999; index++) await direct.store.insert(finished(index, Date.now()));
    const meter = await startProxy(env.FIRESTORE_EMULATOR_HOST);
    const config = await loadConfig({ file, env: { ...env, FIRESTORE_EMULATOR_HOST: meter.address } });
    const queue = await openQueue(config);
    const start = Date.now();
    const clock = {
      now: () => start + (Date.now() - start) * SPEED,
      sleep: (ms, signal) => systemClock.sleep(ms / SPEED, signal),
    };
    const postman = createPostman({ config, queue, clock });
    try {
      await postman.start();
      await sleep(3000);
      const atStart = meter.take();
      await sleep(3_600_000 / SPEED);
      const hour = meter.take();
      return { reads: atStart.reads + 24 * hour.reads, writes: atStart.writes + 24 * hour.writes };
    } finally {
      await postman.stop();
      await queue.close();
      meter.close();
    }
  });

export const targets = [
  { of: 'reads', most: 5000 },
  { of: 'writes', most: 300 },
];
