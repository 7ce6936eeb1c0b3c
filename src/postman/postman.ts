import { setMaxListeners } from 'node:events';
import type { Dispatcher } from 'undici';
import { type Config, type Destination, planOf } from '../config/config.js';
import type { Carrier } from '../destinations/carrier.js';
import type { Extensions } from '../destinations/custom/index.js';
import { carrierFor } from '../destinations/index.js';
import type { Monitored, PostmanEvent } from '../operations/status/monitor.js';
import type { Queue } from '../queue/queue.js';
import { Records } from '../records/records.js';
import { type Clock, systemClock } from '../support/async/clock.js';
import { Unfinished } from '../support/async/unfinished.js';
import { type Log, logFrom } from '../support/log.js';
import type { Context } from './context.js';
import { Pacer } from './delivery/pace.js';
import { Recorder } from './delivery/record.js';
import { SetAsideList } from './routing/set-aside.js';
import { type RunReport, runOnce } from './scheduling/run-once.js';
import { Worker } from './scheduling/worker.js';

export interface PostmanOptions extends Extensions {
  config: Config;
  queue: Queue;
  /** Default: JSON lines on standard error. A pino logger fits. */
  log?: Log;
  /** Every wait goes by it: the schedule, leases, back-offs and pacing. Only a timeout measures real time. */
  clock?: Clock;
  /** An undici dispatcher, as for your own certificates. It wins over `HTTPS_PROXY`. */
  dispatcher?: Dispatcher;
  /** @internal False keeps a worker from noting its runs. */
  heartbeat?: boolean;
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
  const records = new Records(store.shared, clock);
  const setAside = new SetAsideList(records, log);
  const outlets = [...config.destinations.values()].map((destination) => ({
    destination,
    carrier: options.standIn?.(destination) ?? carrierFor(destination, options),
    pacer: new Pacer(config, records, destination),
    recorder: new Recorder(store, clock, setAside.refused),
  }));
  const listeners: ((event: PostmanEvent) => void)[] = [];
  const running = new Unfinished();
  let stopper = new AbortController();
  let worker: Worker | undefined;

  function context(): Context {
    setMaxListeners(0, stopper.signal);
    const emit = (event: PostmanEvent) => {
      for (const listener of listeners) listener(event);
    };
    const network = { dispatcher, proxy: config.env.proxy };
    records.outdate();
    const stopping = stopper.signal;
    return {
      config,
      plan: planOf(config),
      store,
      records,
      setAside,
      clock,
      log,
      network,
      notesRuns,
      emit,
      stopping,
    };
  }

  return {
    runOnce: () => running.add(runOnce(context(), outlets)),
    async start() {
      if (worker && worker.state !== 'stopped') return;
      worker = new Worker(context(), outlets);
    },
    async stop() {
      stopper.abort();
      stopper = new AbortController();
      await Promise.allSettled([worker && running.add(worker.finished), running.settled()]);
    },
    problem: () => worker?.problem,
    observe: (listener) => void listeners.push(listener),
  };
}
