import pino from 'pino';
import { printable } from './text/text.js';

type LogMethod = (fields: object, message: string) => void;

/** The part of pino's interface that Hookpost calls. It never passes a URL, a key or a message's text. */
export interface Log {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
}

const LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

/** Logs to standard error: JSON lines, or plain lines on a terminal. */
export function createLog(level = process.env.HOOKPOST_LOG): Log {
  // Without a listener, a full disk or a closed pipe would end the process, perhaps between a post and its record.
  if (!process.stderr.listeners('error').includes(ignore)) process.stderr.on('error', ignore);
  return pino(
    {
      level: level && LEVELS.includes(level) ? level : 'info',
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: (line) => void process.stderr.write(process.stderr.isTTY ? readable(line) : line) },
  );
}

/** The logger that a program gave, or else Hookpost's own. */
export function logFrom(given: Log | undefined, level: string | undefined): Log {
  return given ? harmless(given) : createLog(level);
}

/** A program's own logger, kept from failing the work that it reports on. */
function harmless(log: Log): Log {
  const method =
    (level: keyof Log): LogMethod =>
    async (fields, message) => {
      try {
        await log[level](fields, message);
      } catch {
        // There is nowhere left to report this.
      }
    };
  return { debug: method('debug'), info: method('info'), warn: method('warn'), error: method('error') };
}

function ignore(): void {}

function readable(line: string): string {
  const { level, time, msg, ...fields } = JSON.parse(line);
  const details = Object.entries(fields).map(([key, value]) => `  ${key}=${JSON.stringify(value)}`);
  const clock = new Date(time).toTimeString().slice(0, 8);
  return printable(`${clock} ${level.toUpperCase().padEnd(5)} ${msg}${details.join('')}\n`);
}
