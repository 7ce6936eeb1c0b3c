// Most of a command's time goes into loading its libraries, so tests run commands in processes that have them loaded.
import { fork } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { BIN, environmentWith, launch } from './process.js';

const idle = [];

/** A process that runs one command at a time. If a command crashes it, that is the command's result. */
function startHost() {
  const options = { env: environmentWith(), execArgv: [], silent: true, serialization: 'advanced' };
  const child = fork(new URL('command-host.js', import.meta.url), options);
  let answer;
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  child.on('message', (reply) => answer(reply));
  child.on('close', (status) => answer({ result: { status, stdout: '', stderr } }));
  return {
    run: (command) =>
      new Promise((resolve) => {
        answer = resolve;
        child.send(command, () => {});
      }),
    stop: () => child.kill('SIGKILL'),
  };
}

/** Runs the built `hookpost` to its end, and gives `{ status, stdout, stderr }`. */
export async function runCommand(args, { cwd, env = {}, input = '' }) {
  // Node reads its own variables only when it starts.
  if (Object.keys(env).some((name) => name.startsWith('NODE_'))) {
    const running = launch([process.execPath, BIN, ...args], { cwd, env, input });
    onTestFinished(() => running.stop('SIGKILL'));
    return running.done;
  }
  const host = idle.pop() ?? startHost();
  let isOver = false;
  onTestFinished(() => isOver || host.stop());
  const { result, isAsBefore } = await host.run({ args, cwd, env: environmentWith(env), input });
  isOver = true;
  if (isAsBefore) idle.push(host);
  else host.stop();
  return result;
}
