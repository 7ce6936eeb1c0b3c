import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf, mistake } from '../../support/errors.js';

export interface Running {
  /** `HOST:PORT` */
  address: string;
  stop(): Promise<void>;
}

/** firebase-tools may have to download the Firestore emulator first. */
const START_WITHIN = 180_000;

/** Below the ports that the system hands out, one of which might be taken in the seconds that a server needs to start. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(20_000, 32_768);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE') throw error;
    }
  }
}

/** Starts a server, and resolves once it answers HTTP on `port`. It does not outlive this process. */
export async function startServer(
  name: string,
  [command = '', ...args]: string[],
  port: number,
  cwd: string,
): Promise<Running> {
  // In a group of its own it is spared Ctrl-C until the postman has finished, and its children end with it.
  const grouped = process.platform !== 'win32';
  // CI keeps firebase-tools from fetching news.
  const env = { ...process.env, CI: 'true', NO_UPDATE_NOTIFIER: '1', METADATA_SERVER_DETECTION: 'none' };
  const child = spawn(command, args, { cwd, env, detached: grouped, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  const keep = (chunk: unknown) => {
    output = `${output}${chunk}`.slice(-600);
  };
  child.stdout.on('data', keep);
  child.stderr.on('data', keep);
  let running = true;
  const ended = once(child, 'close')
    .catch((error) => keep(messageOf(error)))
    .finally(() => {
      running = false;
      process.off('exit', kill);
    });

  function signal(name: NodeJS.Signals): void {
    try {
      if (running && child.pid) process.kill(grouped ? -child.pid : child.pid, name);
    } catch {
      // It has just ended by itself.
    }
  }
  const kill = () => signal('SIGKILL');
  process.on('exit', kill);
  async function stop(): Promise<void> {
    signal('SIGTERM');
    const impatient = setTimeout(kill, 4000);
    await ended;
    clearTimeout(impatient);
  }

  const address = `127.0.0.1:${port}`;
  for (const until = Date.now() + START_WITHIN; running && Date.now() < until; await sleep(150)) {
    const answered = await fetch(`http://${address}/`, { signal: AbortSignal.timeout(2000) }).catch(
      () => undefined,
    );
    if (answered) return { address, stop };
  }
  await stop();
  throw mistake(`The ${name} did not start:\n${output.trim()}`);
}
