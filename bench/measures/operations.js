import { setTimeout as sleep } from 'node:timers/promises';
import { loadRules } from '../../dist/cli/dev/emulators.js';
import { createClient } from '../../dist/relay/browser/index.js';
import { mergeRules } from '../../dist/relay/rules/merge.js';
import { startProxy } from '../../test/support/firestore-proxy.js';
import { BIN } from '../../test/support/process.js';
import { emulators, until, withProject } from '../support/project.js';

export const title = "Firestore operations for one short message, the browser's and the rules' included";

const MESSAGES = 5;
const REPLY_MS = 200;

/** What the client's requests to Firestore hold. */
async function billOfClient(send) {
  const bill = { reads: 0, writes: 0 };
  const { fetch } = globalThis;
  globalThis.fetch = (url, options) => {
    const { writes = [], documents = [] } = url.includes('/documents:') ? JSON.parse(options.body) : {};
    bill.writes += writes.length;
    bill.reads += documents.length;
    return fetch(url, options);
  };
  await send().finally(() => Object.assign(globalThis, { fetch }));
  return bill;
}

/** The look-ups that gave a document, in the emulator's report of how the rules were evaluated. */
async function lookUps(address, project, rules) {
  const { report } = await (
    await fetch(`http://${address}/emulator/v1/projects/${project}:ruleCoverage`)
  ).json();
  const count = ({ sourcePosition: { currentOffset, endOffset }, values = [], children = [] }) => {
    const inner = children.reduce((sum, child) => sum + count(child), 0);
    if (inner || !/^(get|exists)(After)?\(/.test(rules.slice(currentOffset, endOffset))) return inner;
    return values.reduce((sum, each) => sum + (each.value.undefined ? 0 : each.count), 0);
  };
  return report.reduce((sum, node) => sum + count(node), 0);
}

/** Each starts a postman, and gives the function that has it deliver a message. */
const WAYS = {
  async worker(start) {
    start('postman');
    await sleep(3000);
    return () => {};
  },
  async '--once'(start) {
    await start('postman', '--once').done;
    return () => start('postman', '--once').done;
  },
};

// A pass on the schedule belongs to the idle figures, so none is due here.
const billOf = (way) =>
  withProject(
    'firestore',
    { postman: { schedule: '0 0 1 1 *' } },
    async ({ env, config, node, queue, slack }) => {
      const addresses = await emulators();
      const projectId = env.FIREBASE_PROJECT_ID;
      const rules = mergeRules(config).text;
      const meter = await startProxy(addresses.firestore);
      slack.reply = () => sleep(REPLY_MS);
      try {
        await loadRules(addresses.firestore, projectId, rules);
        const deliver = await WAYS[way]((...args) =>
          node([BIN, ...args], { FIRESTORE_EMULATOR_HOST: meter.address }),
        );
        await until(() => queue.store.shared.get('postman'), 'the first pass');
        meter.take();
        const browser = await billOfClient(async () => {
          for (let sent = 1; sent <= MESSAGES; sent++) {
            await createClient({ projectId, apiKey: 'demo', emulators: addresses }).send('contact', {
              message: 'Hi',
            });
            await deliver();
            await until(async () => (await queue.store.count()).delivered === sent, 'a delivery');
            // Every other message has to wait for its pacing slot.
            await sleep(sent % 2 ? 1500 : 0);
          }
        });
        const postman = meter.take();
        const ruleReads = await lookUps(addresses.firestore, projectId, rules);
        return {
          [`${way}, writes`]: (browser.writes + postman.writes) / MESSAGES,
          [`${way}, reads`]: (browser.reads + ruleReads + postman.reads) / MESSAGES,
        };
      } finally {
        meter.close();
      }
    },
  );

export const round = async () => ({ ...(await billOf('worker')), ...(await billOf('--once')) });

export const targets = Object.keys(WAYS).flatMap((way) => [
  { of: `${way}, writes`, most: 6 },
  { of: `${way}, reads`, most: 14 },
]);
