/** Work that has begun, for whoever has to wait for it before closing. */
export class Unfinished {
  readonly #work = new Set<Promise<unknown>>();

  get size(): number {
    return this.#work.size;
  }

  /** Settles as `work` does. */
  add<Result>(work: Promise<Result>): Promise<Result> {
    const tracked = work.finally(() => this.#work.delete(tracked));
    this.#work.add(tracked);
    return tracked;
  }

  /** Waits for what has been added so far, and never rejects. */
  settled(): Promise<unknown> {
    return Promise.allSettled(this.#work);
  }
}
