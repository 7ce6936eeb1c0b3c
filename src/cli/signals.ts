// What signals ask of a command that keeps running.
import { closeSync, fstatSync, openSync } from 'node:fs';
import { isatty } from 'node:tty';
import { Alarm } from '../support/async/alarm.js';

/** Resolves at the first request to stop. A second Ctrl-C ends the process at once. */
export function stopSignal(signals = ['SIGINT', 'SIGTERM', 'SIGHUP']): Promise<void> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    for (const signal of signals) {
      process.on(signal, () => {
        // npm passes on the Ctrl-C that the terminal has already sent to both.
        if (signal === 'SIGINT' && firstAt && Date.now() - firstAt > 500) process.exit(130);
        firstAt ??= Date.now();
        resolve();
      });
    }
  });
}

export interface ServiceSignals {
  stopping: AbortSignal;
  /** It rings when the settings are to be read again. */
  reload: Alarm;
}

/** Some terminals send SIGHUP a moment before they close. */
const LOOKS_AFTER_MS = [250, 1000, 5000];

/** SIGHUP asks for a reload, unless it comes from the closing of the terminal that this runs in. */
export function serviceSignals(): ServiceSignals {
  const stopper = new AbortController();
  const reload = new Alarm();
  const hadTerminal = hasTerminal();
  const stopIfClosed = () => {
    // Windows has SIGHUP for nothing else.
    if (process.platform === 'win32' || (hadTerminal && !hasTerminal())) stopper.abort();
  };
  void stopSignal(['SIGINT', 'SIGTERM']).then(() => stopper.abort());
  process.on('SIGHUP', () => {
    stopIfClosed();
    for (const wait of LOOKS_AFTER_MS) setTimeout(stopIfClosed, wait).unref();
    reload.set();
  });
  return { stopping: stopper.signal, reload };
}

/** Also through a program that reads its output, as `concurrently` does. Under `nohup` it writes to a file, and has none. */
function hasTerminal(): boolean {
  if ([0, 1, 2].some(isatty)) return true;
  try {
    closeSync(openSync('/dev/tty', 'r'));
    const output = fstatSync(1);
    return output.isFIFO() || output.isSocket();
  } catch {
    return false;
  }
}
