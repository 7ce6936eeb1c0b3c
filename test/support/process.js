import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = `${ROOT}bin/hookpost.js`;

/** The given variables and little else, so that a developer's own keys never reach a program. */
export function environmentWith(env) {
  const { PATH, HOME } = process.env;
  return { PATH, HOME, METADATA_SERVER_DETECTION: 'none', ...env };
}

export function launch([command, ...args], { cwd, env, input = '' } = {}) {
  const child = spawn(command, args, { cwd, env: environmentWith(env) });
  const running = { child, stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      running[stream] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  const done = once(child, 'close').then(([status]) => ({
    status,
    stdout: running.stdout,
    stderr: running.stderr,
  }));
  return Object.assign(running, {
    done,
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return done;
    },
    says: (pattern) => firstMatch(running, pattern),
  });
}

/** The first match in either stream of a program, once there is one. */
export async function firstMatch(running, pattern) {
  for (let over = false; ; ) {
    const match = pattern.exec(running.stdout + running.stderr);
    if (match) return match[0];
    if (over) throw new Error(`It ended without saying ${pattern}:\n${running.stdout}${running.stderr}`);
    over = await Promise.race([
      running.done.then(() => true),
      new Promise((resolve) => setTimeout(resolve, 10)),
    ]);
  }
}
