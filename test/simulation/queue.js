// One real SQLite queue, and each worker's own way to it, which is slow, fails, and ends with the worker.
import { DatabaseSync } from '@photostructure/sqlite';
import { HookpostError } from '../../dist/index.js';
import { openSqlite } from '../../dist/queue/sqlite/store.js';
import { kindOfKey, WAKING_KINDS } from '../../dist/queue/store.js';

const PAGE = 200;
const NEVER = new Promise(() => {});
const failure = () => new HookpostError('QUEUE_UNAVAILABLE', 'The queue is out of reach.');

/** Whether a call fails before it is applied, after that, or not at all. */
const TROUBLES = {
  down: () => 'before',
  'read-only': (_, writes) => writes && 'before',
  flaky: ({ chance, pick }) => chance(0.1) && pick(['before', 'after']),
};
export const TROUBLE_NAMES = Object.keys(TROUBLES);

async function take(iterator, most) {
  const items = [];
  while (items.length < most) {
    const { done, value } = await iterator.next();
    if (done) break;
    items.push(value);
  }
  return items;
}

export class Queue {
  /** The name of the queue's trouble, while it has one. A worker may have one of its own. */
  trouble;
  #watches = new Set();

  static async open(world, file) {
    const store = await openSqlite(file);
    return Object.assign(new Queue(), world, { real: store, file: new DatabaseSync(file) });
  }

  /** As the owner would in the console, or with the `sqlite3` shell. */
  editByHand(id, assignments) {
    this.file.prepare(`UPDATE messages SET version = version + 1, ${assignments} WHERE id = ?`).run(id);
    this.#tell();
  }

  /** Without a worker, the store is the owner's or the relay's, and never fails. */
  storeFor(worker) {
    const { real, audit, time } = this;
    const read = (work) => this.#call(worker, 0, work);
    const write = (count, work) => this.#call(worker, count, work);
    /** One call for each page, as the stores read them. */
    async function* find(query) {
      const iterator = real.find(query)[Symbol.asyncIterator]();
      for (let size = Math.min(query.expected ?? PAGE, PAGE); ; size = Math.min(size * 2, PAGE)) {
        const page = await read(() => take(iterator, size));
        yield* page;
        if (page.length < size) return;
      }
    }
    const told = (record) => {
      if (record && WAKING_KINDS.includes(kindOfKey(record.key))) this.#tell();
      return record;
    };

    return {
      shared: {
        get: (key) => read(() => real.shared.get(key)),
        due: (...given) => read(() => real.shared.due(...given)),
        put: (record) => write(1, async () => told(await real.shared.put(record))),
        remove: (record) => write(1, () => real.shared.remove(record)),
      },
      insert: (message) =>
        write(1, async () => {
          const created = await real.insert(message);
          this.#tell(this.billed && [await real.get(message.id)]);
          return created;
        }),
      save: (messages) =>
        write(messages.length, async () => {
          const results = await real.save(messages);
          const saved = results.filter(Boolean);
          for (const message of saved) audit.stored(message, worker);
          const unread = saved.filter(({ read }) => !read);
          if (unread.length) this.#tell(this.billed && unread, worker);
          return results;
        }),
      remove: (messages) =>
        write(messages.length, async () => {
          const before = await Promise.all(messages.map(({ id }) => real.get(id)));
          const count = await real.remove(messages);
          for (const message of before.filter(Boolean))
            if (!(await real.get(message.id))) audit.expiry.deleted(message, worker);
          return count;
        }),
      forgetSenders: (...given) => read(() => real.forgetSenders(...given)),
      compact: () => read(() => true),
      get: (id) => read(() => real.get(id)),
      find,
      census: (options) => read(() => real.census(options)),
      checkWritable: () => write(1, () => {}),
      watch: (watcher) => {
        const watch = { worker, watcher, changed: new Map() };
        this.#watches.add(watch);
        time.after(20, () => watcher.changed());
        return () => this.#watches.delete(watch);
      },
    };
  }

  async #call(worker, writes, work) {
    const { time, dice, audit } = this;
    if (!worker) return time.during(work);
    // Workers overtake each other only where one of them waits.
    if (dice.chance(writes ? 0.5 : 0.05)) await time.sleep(dice.between(1, 30));
    if (worker.isDead) return NEVER;
    const fault = TROUBLES[worker.trouble ?? this.trouble]?.(dice, writes > 0);
    audit.called(worker, { writes: fault === 'before' ? 0 : writes, failed: Boolean(fault) });
    if (fault === 'before') throw failure();
    const result = await time.during(work);
    if (fault) throw failure();
    return result;
  }

  /** As Firestore's listener does, with the messages; or as SQLite's, without. Both may miss a change. */
  #tell(messages, writer) {
    for (const watch of this.#watches) {
      if (watch.worker.isDead) this.#watches.delete(watch);
      if ((!messages && watch.worker === writer) || this.dice.chance(0.002)) continue;
      for (const message of messages || []) watch.changed.set(message.id, structuredClone(message));
      watch.isVague ||= !messages;
      watch.timer ??= this.time.after(this.dice.between(5, 200), () => this.#report(watch));
    }
  }

  #report(watch) {
    const { worker, watcher, changed, isVague } = watch;
    Object.assign(watch, { timer: undefined, changed: new Map(), isVague: false });
    if (worker.isDead || !this.#watches.has(watch)) return;
    if ((worker.trouble ?? this.trouble) === 'down') {
      this.#watches.delete(watch);
      return watcher.failed(failure());
    }
    if (changed.size) watcher.changed([...changed.values()]);
    if (isVague) watcher.changed();
  }

  async close() {
    this.file.close();
    await this.real.close();
  }
}
