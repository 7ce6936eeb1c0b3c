import type { Config } from '../config/config.js';
import { loadConfig } from '../config/load.js';
import { openQueue, type Queue } from '../queue/queue.js';

export interface Invocation<Options = object> {
  args: string[];
  options: Options & { config?: string };
}

export function configOf({ options }: Invocation): Promise<Config> {
  return loadConfig({ file: options.config });
}

/** Opens the queue for the length of `work`. */
export async function withQueue<Result>(
  config: Config | Promise<Config>,
  work: (queue: Queue, config: Config) => Promise<Result>,
): Promise<Result> {
  const queue = await openQueue(await config);
  try {
    return await work(queue, await config);
  } finally {
    await queue.close();
  }
}

/** Resolves at the first request to stop. A second Ctrl-C ends the process at once. */
export function stopSignal(): Promise<void> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      process.on(signal, () => {
        // npm passes on the Ctrl-C that the terminal has already sent to both.
        if (signal === 'SIGINT' && firstAt && Date.now() - firstAt > 500) process.exit(130);
        firstAt ??= Date.now();
        resolve();
      });
    }
  });
}
