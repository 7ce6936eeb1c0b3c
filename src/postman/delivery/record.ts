import { changeMessages } from '../../queue/change.js';
import type { Stored } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import type { Edit } from './claim.js';

interface Entry {
  message: Stored;
  edit: Edit;
  recorded?(message: Stored): void;
}

/**
 * Results that the queue does not have yet. They stay here until it does, so that a write that failed is
 * retried without posting again. Results that pile up during one write share the next.
 */
export class Recorder {
  readonly #store: Store;
  readonly #entries = new Map<string, Entry>();
  #writing: Promise<void> | undefined;
  #lingering: NodeJS.Timeout | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** Writes at once, or within `lingerMs` for results that may wait for others to share their write. */
  add(messages: readonly Stored[], edit: Edit, recorded?: Entry['recorded'], lingerMs = 0): void {
    for (const message of messages) this.#entries.set(message.id, { message, edit, recorded });
    const write = () => {
      this.#lingering = undefined;
      // Whoever flushes next meets the error again.
      this.flush().catch(() => {});
    };
    if (lingerMs) this.#lingering ??= setTimeout(write, lingerMs);
    else write();
  }

  /** Resolves once at most `remaining` results are unwritten. */
  async flush(remaining = 0): Promise<void> {
    while (this.size > remaining) {
      this.#writing ??= this.#write().finally(() => {
        this.#writing = undefined;
      });
      await this.#writing;
    }
  }

  async #write(): Promise<void> {
    clearTimeout(this.#lingering);
    this.#lingering = undefined;
    const entries = new Map(this.#entries);
    const messages = [...entries.values()].map(({ message }) => message);
    const written = await changeMessages(this.#store, messages, (message) =>
      entries.get(message.id)?.edit(message),
    );
    for (const [id, entry] of entries) if (this.#entries.get(id) === entry) this.#entries.delete(id);
    for (const message of written) entries.get(message.id)?.recorded?.(message);
  }
}
