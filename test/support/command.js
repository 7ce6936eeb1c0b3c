// Most of a command's time goes into loading its libraries, so tests run commands in processes that have them loaded.
import { fork } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { BIN, environmentWith, firstMatch, launch } from './process.js';

const idle = new Set();

function startHost() {
  const options = { env: environmentWith(), execArgv: [], silent: true };
  const host = fork(new URL('command-host.js', import.meta.url), options);
  host.stderr.setEncoding('utf8');
  return host.on('exit', () => idle.delete(host));
}

/** What crashes or kills the host ends the command, as it would end a process of its own. */
function startInHost(command) {
  const host = [...idle].at(-1) ?? startHost();
  idle.delete(host);
  const running = { stdout: '', stderr: '' };
  let [isOver, isKilled] = [false, false];
  const done = new Promise((resolve) => {
    function end(status) {
      isOver = true;
      host.removeAllListeners('message').off('close', end).stderr.removeAllListeners('data');
      resolve({ status, stdout: running.stdout, stderr: running.stderr });
    }
    host.stderr.on('data', (text) => {
      running.stderr += text;
    });
    host.on('close', end).on('message', ({ stream, text, status, isAsBefore }) => {
      if (stream) {
        running[stream] += text;
        return;
      }
      end(status);
      if (isAsBefore && !isKilled) idle.add(host);
      else host.kill('SIGKILL');
    });
  });
  host.send(command, () => {});
  return Object.assign(running, {
    done,
    stop(signal = 'SIGTERM') {
      isKilled ||= signal === 'SIGKILL';
      if (!isOver) host.kill(signal);
      return done;
    },
    says: (pattern) => firstMatch(running, pattern),
  });
}

/** Starts the built `hookpost`, and gives what `launch` gives, but for `child`. */
export function startCommand(args, { cwd, env = {}, input = '' }) {
  // Node reads its own variables only when it starts.
  if (Object.keys(env).some((name) => name.startsWith('NODE_')))
    return launch([process.execPath, BIN, ...args], { cwd, env, input });
  return startInHost({ args, cwd, env: environmentWith(env), input });
}

/** Runs the built `hookpost` to its end, and gives `{ status, stdout, stderr }`. */
export function runCommand(args, options) {
  const running = startCommand(args, options);
  onTestFinished(() => running.stop('SIGKILL'));
  return running.done;
}
