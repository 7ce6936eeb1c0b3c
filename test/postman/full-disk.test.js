import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, launch } from '../support/process.js';
import { post } from '../support/relay.js';
import { onBothQueues, setUp } from '../support/world.js';

/** Runs a command after a line of shell, such as a redirection or a limit. */
function startAfter(world, shell, ...args) {
  const command = ['sh', '-c', `${shell}; exec "$@"`, 'sh', process.execPath, BIN, ...args];
  const running = launch(command, { cwd: world.folder, env: world.env });
  world.defer(() => running.stop());
  return running;
}

onBothQueues('a log that cannot be written', (kind) => {
  test.skipIf(!existsSync('/dev/full'))('ends no run and no worker, and repeats no post', async () => {
    const world = await setUp(kind);
    await world.send('One');
    expect((await startAfter(world, 'exec 2>/dev/full', 'postman', '--once').done).status).toBe(0);
    const worker = startAfter(world, 'exec 2>/dev/full', 'postman');
    await world.send('Two');
    await world.counted({ delivered: 2 });
    expect((await worker.stop()).status).toBe(0);
    expect(world.slack.requests).toHaveLength(2);
  });

  test("fails nothing when it is a program's own", async () => {
    const world = await setUp(kind);
    const broken = () => {
      throw new Error('No space left on device');
    };
    await world.send('Hello');
    const log = { debug: broken, info: broken, warn: broken, error: broken };
    expect(await world.runOnce({ log })).toMatchObject({ delivered: 1 });
  });
});

test('when the queue file cannot grow, /healthz fails as posts do', async () => {
  const world = await setUp('sqlite', { relay: { perIpPerMinute: 0 } });
  const server = startAfter(world, 'ulimit -f 600', 'serve', '--no-postman');
  const url = await server.says(/http:\/\/127[\d.:]+/);
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
  let status = 202;
  for (let sent = 0; status === 202 && sent < 200; sent++)
    ({ status } = await post(`${url}/f/contact`, { message: 'x'.repeat(9000) }));
  const health = await fetch(`${url}/healthz`);
  expect(status).toBe(503);
  expect(health.status).toBe(503);
  expect((await health.json()).error).toBe('The queue cannot store messages.');
});
