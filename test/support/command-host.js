// Runs each command that its parent sends, with that command's own arguments, folder, variables and streams.
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { main } from '../../dist/bin/main.cjs';
import { BIN } from './process.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

function passOn(stream) {
  process[stream].write = (chunk, ...rest) => {
    process.send({ stream, text: String(chunk) });
    if (typeof rest.at(-1) === 'function') process.nextTick(rest.at(-1));
    return true;
  };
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
  return new Promise((resolve) => {
    process.exit = (status = process.exitCode ?? 0) => resolve(status);
    void main();
  });
}

/** A real exit would end a timer or a call that is left. Pipes and their writes lead to the parent. */
async function comesToRest() {
  for (let looks = 0; looks < 20; looks++, await sleep(5))
    if (process.getActiveResourcesInfo().every((kind) => /^PipeWrap|WriteWrap$/.test(kind))) return true;
  return false;
}

passOn('stdout');
passOn('stderr');
process.on('message', async (command) => {
  enter(command);
  const folder = process.cwd();
  const status = await runToExit();
  const isAsBefore = process.cwd() === folder && (await comesToRest());
  process.send({ status, isAsBefore });
});
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
