import { setMaxListeners } from 'node:events';
import type { Dispatcher } from 'undici';
import type { Config, Destination } from '../config/config.js';
import type { Carrier } from '../destinations/carrier.js';
import type { Extensions } from '../destinations/custom/index.js';
import { carrierFor } from '../destinations/index.js';
import type { Monitored, PostmanEvent } from '../operations/status/monitor.js';
import type { Queue } from '../queue/queue.js';
import { type Clock, systemClock } from '../support/async/clock.js';
import { type Log, logFrom } from '../support/log.js';
import type { Context } from './context.js';
import { Recorder } from './delivery/record.js';
import { type RunReport, runOnce } from './scheduling/run-once.js';
import { cronSchedule, type Schedule } from './scheduling/schedule.js';
import { Worker } from './scheduling/worker.js';

export interface PostmanOptions extends Extensions {
  config: Config;
  queue: Queue;
  /** Default: JSON lines on standard error. A pino logger fits. */
  log?: Log;
  clock?: Clock;
  /** An undici dispatcher, as for your own certificates. It wins over `HTTPS_PROXY`. */
  dispatcher?: Dispatcher;
  /** @internal False keeps a worker from noting its runs. */
  heartbeat?: boolean;
  /** @internal In place of `postman.schedule`, which goes by the system's clock. */
  schedule?: Schedule;
  /** @internal In place of a destination's own carrier. */
  standIn?(destination: Destination): Carrier | undefined;
}

export interface Postman extends Monitored {
  /** Delivers what is due. Rejects with `QUEUE_UNAVAILABLE` when the queue cannot be used. */
  runOnce(): Promise<RunReport>;
  /** Starts the worker, which stays up through any trouble with the queue. */
  start(): Promise<void>;
  /** Finishes the posts in flight and releases the rest. The queue stays open. */
  stop(): Promise<void>;
}

/** Throws `INVALID_SETTINGS` when a destination lacks its URL, its handler or its kind. */
export function createPostman(options: PostmanOptions): Postman {
  const { config, dispatcher, clock = systemClock, heartbeat: notesRuns = true } = options;
  const log = logFrom(options.log, config.env.logLevel);
  const { store } = options.queue;
  const outlets = [...config.destinations.values()].map((destination) => ({
    destination,
    carrier: options.standIn?.(destination) ?? carrierFor(destination, options),
    recorder: new Recorder(store, clock),
  }));
  const listeners: ((event: PostmanEvent) => void)[] = [];
  const retryAfter: Context['retryAfter'] = new Map();
  const running = new Set<Promise<unknown>>();
  let stopper = new AbortController();
  let worker: Worker | undefined;
  let stopped = false;

  function context(): Context {
    setMaxListeners(0, stopper.signal);
    const emit = (event: PostmanEvent) => {
      for (const listener of listeners) listener(event);
    };
    const network = { dispatcher, proxy: config.env.proxy };
    return { config, store, clock, log, network, retryAfter, notesRuns, emit, stopping: stopper.signal };
  }

  function untilDone<Result>(work: Promise<Result>): Promise<Result> {
    running.add(work);
    return work.finally(() => running.delete(work));
  }

  return {
    runOnce: () => untilDone(runOnce(context(), outlets)),
    async start() {
      worker ??= new Worker(context(), outlets, options.schedule ?? cronSchedule(config.postman));
      stopped = false;
    },
    async stop() {
      stopper.abort();
      stopper = new AbortController();
      const finishing = worker && untilDone(worker.finish());
      stopped ||= worker !== undefined;
      worker = undefined;
      await Promise.allSettled([finishing, ...running]);
    },
    problem: () => (stopped ? 'The postman has been stopped.' : worker?.problem()),
    observe: (listener) => void listeners.push(listener),
  };
}
