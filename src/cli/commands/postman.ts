import { createPostman } from '../../postman/postman.js';
import { configAndLogOf, type Invocation, withQueue } from '../invocation.js';
import { reloadUntilStopped } from '../reload.js';
import { serviceSignals, stopSignal } from '../signals.js';

const STOPPING = 'Stopping once the posts in flight are recorded';

export function run(invocation: Invocation<{ once?: boolean }>) {
  return invocation.options.once ? runOnce(invocation) : keepRunning(invocation);
}

async function runOnce(invocation: Invocation) {
  const stopping = stopSignal();
  const { config, log } = await configAndLogOf(invocation);
  return withQueue(config, async (queue) => {
    const postman = createPostman({ config, queue, log });
    let interrupted = false;
    void stopping.then(() => {
      interrupted = true;
      log.info({}, STOPPING);
      return postman.stop();
    });
    const report = await postman.runOnce();
    const troubled = report.failed > 0 || report.faults > 0;
    log[troubled || report.delivered ? 'info' : 'debug'](report, 'The run is over');
    return troubled && !interrupted ? 1 : 0;
  });
}

async function keepRunning(invocation: Invocation) {
  const signals = serviceSignals();
  const { config, log } = await configAndLogOf(invocation);
  return withQueue(config, async (queue) => {
    let postman = createPostman({ config, queue, log });
    if (signals.stopping.aborted) return;
    await postman.start();
    const { schedule } = config.postman;
    log.info({ queue: queue.store.name, schedule, pid: process.pid }, 'The postman is running');

    await reloadUntilStopped(signals, config, log, {
      problem: () => postman.problem(),
      async switchTo(changed) {
        const next = createPostman({ config: changed, queue, log });
        await postman.stop();
        postman = next;
        await postman.start();
      },
    });
    log.info({}, STOPPING);
    await postman.stop();
  });
}
