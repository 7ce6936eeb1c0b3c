import { expect, test } from 'vitest';
import { launch, ROOT } from '../support/process.js';

async function simulate(options) {
  const command = [process.execPath, 'test/simulation/run.js', ...options.split(' ')];
  const { status, stdout, stderr } = await launch(command, { cwd: ROOT }).done;
  expect(status, stdout + stderr).toBe(0);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

// An odd seed plays a postman on SQLite, and an even one a postman that spares its operations as on Firestore.
test('two simulated days of trouble keep the promise', { timeout: 600_000 }, async () => {
  const { pending, ...totals } = await simulate('--seed 1 --messages 1500');
  expect(pending).toBe(0);
  expect(Object.values(totals)).not.toContain(0);
});

test('so do two others', { tags: ['long'], timeout: 600_000 }, async () => {
  expect(await simulate('--seed 2 --messages 1500')).toMatchObject({ pending: 0 });
});

test('so do five hours, and their seed replays them', async () => {
  const play = () => simulate('--seed 2 --messages 150 --hours 5');
  expect(await play()).toEqual(await play());
});
