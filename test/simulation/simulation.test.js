import { expect, test } from 'vitest';
import { launch, ROOT } from '../support/process.js';

async function simulate(options) {
  const command = [process.execPath, 'test/simulation/run.js', ...options.split(' ')];
  const { status, stdout, stderr } = await launch(command, { cwd: ROOT }).done;
  expect(status, stdout + stderr).toBe(0);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

const LONG = { tags: ['long'], timeout: 600_000 };

// An odd seed plays a postman on SQLite, and an even one a postman that spares its operations as on Firestore.
test('two simulated days of trouble keep the promise', LONG, async () => {
  const { pending, ...totals } = await simulate('--seed 1 --messages 1500');
  expect([pending, Object.values(totals).includes(0)]).toEqual([0, false]);
});

test('so do two others', LONG, async () => {
  expect(await simulate('--seed 2 --messages 1500')).toMatchObject({ pending: 0 });
});

test('five simulated hours of trouble keep it too', async () => {
  expect(await simulate('--seed 1 --messages 150 --hours 5')).toMatchObject({ pending: 0 });
});

test('so do five others, and their seed replays them', async () => {
  const play = () => simulate('--seed 2 --messages 150 --hours 5');
  expect(await play()).toEqual(await play());
});
