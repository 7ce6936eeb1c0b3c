// Simulated time. It stands still while anything can run, and then jumps to the next timer.
import { setImmediate as nextTurn } from 'node:timers/promises';

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const START = Date.UTC(2030, 0, 1);

export class Time {
  /** True time, from 0. It never goes back, and timers go by it, as a machine's do. */
  elapsed = 0;
  /** How far the machines' clocks are ahead of it. */
  offset = 0;
  /** The latest first. */
  #timers = [];
  #busy = 0;

  /** What `Date.now` says. */
  wall() {
    return START + this.elapsed + this.offset;
  }

  /** Takes over the globals that would let real time or real chance in. */
  install(random) {
    Date.now = () => this.wall();
    performance.now = () => this.elapsed;
    Math.random = random;
    globalThis.setTimeout = (callback, ms) => this.after(ms, callback);
    globalThis.clearTimeout = (timer) => this.cancel(timer);
  }

  after(ms, callback) {
    const timer = { at: this.elapsed + Math.max(Math.ceil(ms), 1), callback };
    const sooner = this.#timers.findLastIndex(({ at }) => at > timer.at);
    this.#timers.splice(sooner + 1, 0, timer);
    return timer;
  }

  cancel(timer) {
    const index = this.#timers.lastIndexOf(timer);
    if (index >= 0) this.#timers.splice(index, 1);
  }

  sleep(ms) {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  /** Real work, such as a write to the file, for which time stands still. */
  async during(work) {
    this.#busy++;
    try {
      return await work();
    } finally {
      this.#busy--;
    }
  }

  /** Lets time pass until `story` has ended. */
  async run(story) {
    let isOver = false;
    const told = story.finally(() => {
      isOver = true;
    });
    told.catch(() => {});
    while (!isOver) {
      await nextTurn();
      if (this.#busy || isOver) continue;
      const { at, callback } = this.#timers.pop();
      this.elapsed = at;
      callback();
    }
    return told;
  }
}

export function formatTime(elapsed) {
  return `day ${Math.floor(elapsed / DAY) + 1} ${new Date(elapsed).toISOString().slice(11, 23)}`;
}
