import { setTimeout as sleep } from 'node:timers/promises';
import { decodeLessons } from '../../dist/operations/messages/lessons.js';
import { Learner } from '../../dist/spam/learner.js';
import { Rules } from '../../dist/spam/rules.js';
import { signalsOf } from '../../dist/spam/signals.js';
import { startProxy } from '../../test/support/firestore-proxy.js';
import { BIN } from '../../test/support/process.js';
import { contentOf, fillLearner, GOOD, SPAM, writeAll } from '../support/learner.js';
import { emulators, until, withProject } from '../support/project.js';

export const title =
  'Screening with a full learner: its time, and the Firestore operations that it adds to a message';

const MESSAGES = 20;

function millisecondsFor(config, record) {
  const loadingAt = performance.now();
  const [rules, learner] = [new Rules(config.spam), new Learner(decodeLessons(record.value))];
  const [texts, judgingAt] = [GOOD.slice(500), performance.now()];
  for (const text of texts) {
    const signals = signalsOf(contentOf(text), config.types.get('contact'));
    rules.judge(signals) ?? learner.judge(signals);
  }
  return {
    'ms a message': (performance.now() - judgingAt) / texts.length,
    'ms to load the learner': judgingAt - loadingAt,
  };
}

const tried = (spam) =>
  withProject(
    'firestore',
    { destination: { rate: 0 }, postman: { schedule: '0 0 1 1 *' }, spam },
    async (project) => {
      const { config, queue, node } = project;
      await fillLearner(project);

      const meter = await startProxy((await emulators()).firestore);
      const metered = (...args) =>
        node([BIN, 'postman', ...args], { FIRESTORE_EMULATOR_HOST: meter.address });
      try {
        await writeAll(queue, GOOD.slice(500, 500 + MESSAGES));
        await metered('--once').done;
        const run = meter.take();
        const worker = metered();
        await sleep(3000);
        meter.take();
        for (const text of GOOD.slice(600, 600 + MESSAGES)) {
          const [id] = await writeAll(queue, [text]);
          await until(async () => (await queue.store.get(id)).read, 'a delivery');
          await sleep(200);
        }
        const working = meter.take();
        await worker.stop();
        return {
          run,
          working,
          times: spam && millisecondsFor(config, await queue.store.shared.get('learner')),
        };
      } finally {
        meter.close();
      }
    },
  );

export async function round() {
  const [plain, screened] = [await tried(undefined), await tried(SPAM)];
  const added = (way, what) => screened[way][what] - plain[way][what];
  return {
    ...screened.times,
    'reads a message, in a worker': added('working', 'reads') / MESSAGES,
    'writes a message, in a worker': added('working', 'writes') / MESSAGES,
    [`reads for a run of ${MESSAGES}`]: added('run', 'reads'),
    [`writes for a run of ${MESSAGES}`]: added('run', 'writes'),
  };
}

export const targets = [
  { of: 'ms a message', most: 2 },
  { of: 'reads a message, in a worker', most: 1 },
  { of: 'writes a message, in a worker', most: 1 },
];
