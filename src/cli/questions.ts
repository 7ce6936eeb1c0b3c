// Asking at the terminal. Questions go to standard error, so that they are no part of a command's output.
import { createInterface } from 'node:readline/promises';
import { messageOf, mistake } from '../support/errors.js';
import { note } from './terminal.js';

export function canAsk(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

async function ask(question: string, fallback = ''): Promise<string> {
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  lines.on('SIGINT', () => process.exit(130));
  try {
    return (await lines.question(`${question}${fallback && ` [${fallback}]`} `)).trim() || fallback;
  } finally {
    lines.close();
  }
}

/** Asks until `read` takes the answer. What that throws is shown. */
export async function askUntil<Value>(
  read: (answer: string) => Value,
  question: string,
  fallback = '',
): Promise<Value> {
  for (;;) {
    const answer = await ask(question, fallback);
    try {
      return read(answer);
    } catch (error) {
      note(messageOf(error));
    }
  }
}

export function needTerminal(otherwise: string): void {
  if (!canAsk()) throw mistake(`There is no terminal to ask on. ${otherwise}`);
}

export async function agrees(question: string): Promise<boolean> {
  return /^y(es)?$/i.test(await ask(`${question} (y/N)`));
}
