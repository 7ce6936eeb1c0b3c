// A real terminal, from util-linux's `script`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { onPath } from '../../src/cli/dev/emulators.ts';
import { environmentWith, firstMatch } from './process.js';

export const lacksTerminal =
  !(process.platform === 'linux' && onPath('script')) && !process.env.HOOKPOST_TEST_ALL;

/** Runs a line of the shell. `close()` is the closing of its window. */
export function inTerminal(line, { cwd, env }) {
  const child = spawn('script', ['-qefc', line, '/dev/null'], {
    cwd,
    env: environmentWith({ SHELL: '/bin/sh', ...env }),
  });
  const running = { stdout: '', stderr: '', done: once(child, 'close').then(([status]) => status) };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    running.stdout += text;
  });
  const close = () => child.kill('SIGKILL');
  onTestFinished(close);
  return Object.assign(running, {
    close,
    says: (pattern) => firstMatch(running, pattern),
    async answer(question, text) {
      await firstMatch(running, question);
      child.stdin.write(`${text}\n`);
    },
  });
}
