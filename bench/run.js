// npm run bench -- [--rounds N] [MEASURE...]
// A measure exports a title, its targets, and `round`, which runs Hookpost and its baselines once, in turn.
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { format, median } from './support/figures.js';
import { stopEmulators } from './support/project.js';

process.env.METADATA_SERVER_DETECTION = 'none';

const MEASURES = [
  'script',
  'start',
  'intake',
  'events',
  'drain',
  'import',
  'throughput',
  'latency',
  'burst',
  'operations',
  'screening',
  'marking',
  'proof',
  'flood',
  'inbox',
  'files',
  'idle',
  'trouble',
];
const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '3' } },
  allowPositionals: true,
});
if (positionals.some((name) => !MEASURES.includes(name)) || !/^[1-9]\d*$/.test(values.rounds)) {
  console.error(`Usage: npm run bench -- [--rounds N] [${MEASURES.join(' | ')}]...`);
  process.exit(2);
}

async function measure({ title, warmUp, round, targets, mostRounds = Infinity }) {
  console.log(`\n${title}`);
  await warmUp?.();
  const rounds = [];
  while (rounds.length < Math.min(values.rounds, mostRounds)) rounds.push(await round());
  const figures = (name) => rounds.map((each) => each[name]);
  for (const name of Object.keys(rounds[0])) {
    const all = figures(name);
    const spread = all.length > 1 ? `  (${format(Math.min(...all))} to ${format(Math.max(...all))})` : '';
    console.log(`  ${name.padEnd(38)}${format(median(all)).padStart(9)}${spread}`);
  }
  for (const { of, over, most, least } of targets) {
    const value = median(figures(of)) / (over ? median(figures(over)) : 1);
    const verdict = value > most || value < least ? 'MISSED' : 'met';
    const target =
      most || least ? ` (target: at ${most ? 'most' : 'least'} ${most ?? least}, ${verdict})` : '';
    console.log(`  > ${of}${over ? ` ÷ ${over}` : ''} = ${format(value)}${target}`);
  }
}

console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, ${format(totalmem() / 2 ** 30)} GiB`,
);
console.log(`Medians of ${values.rounds} rounds (lowest to highest)`);
try {
  for (const name of positionals.length ? positionals : MEASURES)
    await measure(await import(`./measures/${name}.js`));
} finally {
  await stopEmulators();
}
