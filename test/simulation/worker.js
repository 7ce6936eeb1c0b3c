// The real postman as one process: with its own clock, its own way to the queue, and a death that is sudden.
import { reloadUntilStopped } from '../../dist/cli/reload.js';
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

  constructor(world, name, version) {
    const { time, queue, trace } = world;
    Object.assign(this, { world, time, name, store: queue.storeFor(this) });
    const note = (fields, message) => this.isDead || trace(`${name}: ${message} ${JSON.stringify(fields)}`);
    this.log = trace ? { debug: note, info: note, warn: note, error: note } : SILENT;
    this.#adopt(version, version.config);
  }

  #adopt(version, config) {
    const { world, time, store, log } = this;
    const postman = createPostman({
      config,
      log,
      clock: {
        now: () => this.now(),
        sleep: (ms, signal) => (this.isDead ? new Promise(() => {}) : systemClock.sleep(ms, signal)),
      },
      queue: { store },
      dispatcher: world.services.dispatcherFor(this),
      standIn: (destination) =>
        destination.kind === 'email' ? mailCarrierFor(world, this, destination) : undefined,
    });
    Object.assign(this, { postman, version, routes: version.routes, startedAt: time.elapsed });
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

  /** One SIGHUP, with the version's file in place of its own. Resolves to whether it has taken the version. */
  async reload(version) {
    let signals = 1;
    let wasRead;
    // Reading the file takes real time.
    void this.time.during(
      () =>
        new Promise((resolve) => {
          wasRead = resolve;
        }),
    );
    const before = this.postman;
    await reloadUntilStopped(
      { reload: { rings: async () => signals-- > 0 } },
      { ...this.version.config, file: version.config.file },
      this.log,
      {
        problem: () => {
          wasRead();
          return this.postman.problem();
        },
        switchTo: async (config) => {
          this.isStopping = true;
          await this.postman.stop();
          this.#adopt(version, config);
          this.isStopping = false;
          await this.postman.start();
        },
      },
    );
    wasRead();
    return this.postman !== before;
  }
}
