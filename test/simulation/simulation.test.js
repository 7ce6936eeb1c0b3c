import { expect, test } from 'vitest';
import { launch, ROOT } from '../support/process.js';

async function simulate(seed) {
  const command = [process.execPath, 'test/simulation/run.js', '--messages', '1500', '--seed', String(seed)];
  const { status, stdout, stderr } = await launch(command, { cwd: ROOT }).done;
  expect(status, stdout + stderr).toBe(0);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

// An odd seed plays a postman on SQLite, and an even one a postman that spares its operations as on Firestore.
test('two simulated days of trouble keep the promise', { timeout: 180_000 }, async () => {
  const { pending, ...totals } = await simulate(1);
  expect([pending, Object.values(totals).includes(0)]).toEqual([0, false]);
});

test('so do two others, and their seed replays them', { timeout: 180_000 }, async () => {
  expect(await simulate(2)).toEqual(await simulate(2));
});
