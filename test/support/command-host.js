// Runs each command that its parent sends, with that command's own arguments, folder, variables and streams.
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { BIN } from './process.js';

const MAIN = new URL('../../dist/bin/main.js', import.meta.url);
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];
let commands = 0;

function capture(stream) {
  const chunks = [];
  stream.write = (chunk, ...rest) => {
    chunks.push(Buffer.from(chunk));
    if (typeof rest.at(-1) === 'function') process.nextTick(rest.at(-1));
    return true;
  };
  return () => Buffer.concat(chunks).toString();
}

function enter({ args, cwd, env, input }) {
  process.argv = [process.execPath, BIN, ...args];
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  for (const [name, value] of Object.entries(env)) if (value !== undefined) process.env[name] = value;
  const stdin = Readable.from(input ? [Buffer.from(input)] : []);
  Object.defineProperty(process, 'stdin', { value: stdin, configurable: true });
  process.exitCode = undefined;
  for (const signal of SIGNALS) process.removeAllListeners(signal);
  process.stdout.removeAllListeners('error');
}

function runToExit() {
  const [stdout, stderr] = [capture(process.stdout), capture(process.stderr)];
  return new Promise((resolve) => {
    process.exit = (status = process.exitCode ?? 0) =>
      resolve({ status, stdout: stdout(), stderr: stderr() });
    // A query makes it another module, which runs anew. Those that it imports stay loaded.
    void import(`${MAIN}?${++commands}`);
  });
}

/** A real exit would end a timer or a call that is left. Pipes lead to the parent. */
async function comesToRest() {
  for (let looks = 0; looks < 20; looks++, await sleep(5))
    if (process.getActiveResourcesInfo().every((kind) => kind === 'PipeWrap')) return true;
  return false;
}

process.on('message', async (command) => {
  enter(command);
  const folder = process.cwd();
  const result = await runToExit();
  const isAsBefore = process.cwd() === folder && (await comesToRest());
  process.send({ result, isAsBefore });
});
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
