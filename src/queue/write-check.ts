/** Knows whether a store takes writes: from its latest write, or else by a probe. */
export class WriteCheck {
  readonly #trustFor: number;
  #workedAt = -Infinity;

  /** A write that worked is proof enough for `trustFor` milliseconds. */
  constructor(trustFor: number) {
    this.#trustFor = trustFor;
  }

  async watch<Result>(writing: Promise<Result>): Promise<Result> {
    try {
      const result = await writing;
      this.#workedAt = performance.now();
      return result;
    } catch (error) {
      this.failed();
      throw error;
    }
  }

  failed(): void {
    this.#workedAt = -Infinity;
  }

  async check(probe: () => Promise<unknown>): Promise<void> {
    if (performance.now() - this.#workedAt > this.#trustFor) await this.watch(probe());
  }
}
