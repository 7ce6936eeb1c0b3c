// The real postman as one process: with its own clock, its own way to the queue, and a death that is sudden.
import { createPostman } from '../../dist/index.js';
import { systemClock } from '../../dist/support/async/clock.js';
import { mailCarrierFor } from './mail.js';

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

export class Worker {
  isDead = false;
  /** How far this machine's clock is ahead of the others. */
  ahead = 0;
  /** The name of its own trouble with the queue. */
  trouble;

  constructor(world, name, { config, routes }) {
    const { time, queue, services, trace } = world;
    Object.assign(this, { time, name, routes, startedAt: time.elapsed });
    const clock = {
      now: () => this.now(),
      sleep: (ms, signal) => (this.isDead ? new Promise(() => {}) : systemClock.sleep(ms, signal)),
    };
    const note = (fields, message) => this.isDead || trace(`${name}: ${message} ${JSON.stringify(fields)}`);
    this.postman = createPostman({
      config,
      clock,
      queue: { store: queue.storeFor(this) },
      dispatcher: services.dispatcherFor(this),
      standIn: (destination) =>
        destination.kind === 'email' ? mailCarrierFor(world, this, destination) : undefined,
      log: trace ? { debug: note, info: note, warn: note, error: note } : SILENT,
    });
  }

  now() {
    return this.time.wall() + this.ahead;
  }

  kill() {
    this.isDead = true;
    this.killedAt = this.time.elapsed;
  }

  async stop() {
    this.isStopping = true;
    await this.postman.stop();
    this.isDead = true;
  }
}
