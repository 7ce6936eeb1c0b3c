// npm run simulate -- [--messages N] [--seed N] [--hours N] [--trace]
// Runs episodes of up to 10,000 messages, each with the next seed, on as many threads as there are cores.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const EPISODE = 10_000;

function readOptions() {
  const { values } = parseArgs({
    options: {
      messages: { type: 'string', default: String(EPISODE) },
      seed: { type: 'string', default: '1' },
      hours: { type: 'string', default: '48' },
      trace: { type: 'boolean', default: false },
    },
  });
  if (![values.messages, values.seed, values.hours].every((value) => /^[1-9]\d*$/.test(value))) {
    console.error('Usage: npm run simulate -- [--messages N] [--seed N] [--hours N] [--trace]');
    process.exit(2);
  }
  return {
    messages: Number(values.messages),
    seed: Number(values.seed),
    hours: Number(values.hours),
    trace: values.trace,
  };
}

async function main({ messages, seed, hours, trace }) {
  const episodes = Array.from({ length: Math.ceil(messages / EPISODE) }, (_, index) => ({
    seed: seed + index,
    messages: Math.min(EPISODE, messages - index * EPISODE),
    hours,
    trace,
  }));
  const sums = {};

  async function work() {
    for (let episode = episodes.shift(); episode; episode = episodes.shift()) {
      const thread = new Worker(new URL(import.meta.url), { workerData: episode });
      const [{ problems, totals = {} }] = await once(thread, 'message').catch((error) => [
        { problems: [error.stack] },
      ]);
      await thread.terminate();
      for (const [name, count] of Object.entries(totals)) sums[name] = (sums[name] ?? 0) + count;
      console.log(`Seed ${episode.seed}: ${problems.length ? 'FAILED' : 'ok'}`);
      if (!problems.length) continue;
      const replay = `npm run simulate -- --seed ${episode.seed} --messages ${episode.messages} --hours ${hours} --trace`;
      console.log([...problems, `Replay it with: ${replay}`].map((line) => `  ${line}`).join('\n'));
      process.exitCode = 1;
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  console.log(JSON.stringify(sums));
}

if (isMainThread) {
  await main(readOptions());
} else {
  const { runEpisode } = await import('./episode.js');
  const trace = workerData.trace && ((line) => writeSync(2, `${line}\n`));
  parentPort.postMessage(await runEpisode({ ...workerData, trace }));
}
