import { BIN } from '../../test/support/process.js';
import { median } from '../support/figures.js';
import { withProject } from '../support/project.js';

export const title = 'From start to exit, median of 15, in ms';

const COMMANDS = {
  node: ['-e', ''],
  '--help': [BIN, '--help'],
  'postman --once': [BIN, 'postman', '--once'],
};

export const round = () =>
  withProject('sqlite', {}, async ({ node }) => {
    const times = Object.entries(COMMANDS).map(([name, args]) => ({ name, args, ms: [] }));
    for (let turn = 0; turn < 15; turn++) {
      for (const { args, ms } of times) {
        const startedAt = performance.now();
        const { status, stderr } = await node(args).done;
        if (status) throw new Error(stderr);
        ms.push(performance.now() - startedAt);
      }
    }
    return Object.fromEntries(times.map(({ name, ms }) => [name, median(ms)]));
  });

export const targets = [
  { of: '--help', over: 'node', most: 4 },
  { of: 'postman --once', over: 'node', most: 8 },
];
