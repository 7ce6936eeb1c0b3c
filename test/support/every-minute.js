const MINUTE = 60_000;

/** A postman's schedule that goes by the given clock. */
export function everyMinuteOf(clock) {
  const msToNext = () => MINUTE - (clock.now() % MINUTE);
  return {
    msToNext,
    async run(tick, stopping) {
      while (!stopping.aborted) {
        await clock.sleep(msToNext(), stopping);
        if (!stopping.aborted) tick();
      }
    },
  };
}
