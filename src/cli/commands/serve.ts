import { takesFiles } from '../../config/config.js';
import { Unfinished } from '../../support/async/unfinished.js';
import { wholeNumber } from '../arguments.js';
import type { Check } from '../doctor/check.js';
import { checkDisk } from '../doctor/disk.js';
import { checkOrigins } from '../doctor/origins.js';
import { configAndLogOf, type Invocation, withQueue } from '../invocation.js';
import { listen } from '../listen.js';
import { reloadUntilStopped } from '../reload.js';
import { createServer } from '../server.js';
import { serviceSignals } from '../signals.js';

export async function run(invocation: Invocation<{ postman: boolean; port?: string }>) {
  const { options } = invocation;
  const signals = serviceSignals();
  const { config, log } = await configAndLogOf(invocation);
  const warnOf = (checks: Check[]) => {
    for (const { finding, fix } of checks) log.warn({}, `${finding} ${fix}`);
  };
  warnOf([...checkOrigins(config), ...checkDisk(config)]);
  return withQueue(config, async (queue) => {
    const port =
      options.port === undefined ? config.env.port : wholeNumber('--port', options.port, 0, 65_535);
    let server = await createServer(config, queue, log, options.postman);
    const socket = await listen((request, ip) => server.answer(request, ip), port, config.env.host);
    if (takesFiles(config)) socket.allowUploads();
    await server.postman?.start();
    log.info({ queue: queue.store.name, ...server.parts, pid: process.pid }, `Listening on ${socket.url}`);

    const retiring = new Unfinished();
    await reloadUntilStopped(signals, config, log, {
      problem: () => server.postman?.problem(),
      // The postman changes first, since the old one would fail a message of a new type.
      async switchTo(changed) {
        const [old, next] = [server, await createServer(changed, queue, log, options.postman)];
        await old.handOver();
        await next.postman?.start();
        if (takesFiles(changed)) socket.allowUploads();
        server = next;
        void retiring.add(old.answered().then(old.close));
        warnOf(checkOrigins(changed));
      },
    });
    const closing = socket.close(5000).then(() => Promise.all([server.close(), retiring.settled()]));
    await Promise.all([closing, server.postman?.stop()]);
  });
}
