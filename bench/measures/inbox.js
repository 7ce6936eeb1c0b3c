import { statSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { finishIndex } from '../../dist/operations/messages/indexing.js';
import { formTexts } from '../../test/support/form-texts.js';
import { median } from '../support/figures.js';
import { measureCommand, withProject } from '../support/project.js';
import { listMessages, postMessage, signIn, timed } from '../support/serving.js';

export const title =
  'The inbox and the API of `serve` with 1,000,000 messages, medians of 5, in ms; and three commands';
/** Filling and indexing take most of ten minutes. */
export const mostRounds = 1;

const COUNT = 1_000_000;
const MONTH = 30 * 86_400_000;

const PAGES = {
  'all messages': '',
  'to handle': '?state=to-handle',
  waiting: '?state=waiting',
  failed: '?state=failed',
  spam: '?state=spam',
  'a rare type': '?type=quote',
  'a message': '/messages/ID',
  overview: '/overview',
};
const SEARCHES = {
  'a rare word': '?q=zebrano',
  'one address': '?q=visitor123456%40example.com',
  'two rare characters': `?q=${encodeURIComponent('退款')}`,
  'a common word': '?q=table',
};

const API_PAGES = {
  'API page': '',
  'API page, a rare type': '?type=quote',
  'API page, failed': '?state=failed',
  'API search, a rare word': '?q=zebrano',
  'API search, a common word': '?q=table',
};

const keyOf = (name) => name.padEnd(32, 'k');
/** 100 of the messages are quotes. `all` reads through the API what the owner sees in the inbox. */
const MEMBERS = {
  rare: { types: ['quote'], key: keyOf('rare') },
  both: { types: ['quote', 'contact'], key: keyOf('both') },
  all: { key: keyOf('all') },
};
const SETTINGS = {
  types: { contact: { fields: { message: { kind: 'text' } } }, quote: {} },
  relay: { perIpPerMinute: 0 },
  inbox: { members: MEMBERS },
};

/** Nearly all are handled or spam. What the narrow views show is spread over the whole month. */
function fill(file) {
  const db = new DatabaseSync(file, { timeout: 5000 });
  const texts = formTexts('good', 2000);
  const insert = db.prepare(
    'INSERT INTO messages (id, version, state, plan, read, created_at, hookpost, content) VALUES (?, 1, ?, ?, ?, ?, ?, ?)',
  );
  const start = Date.now() - MONTH;
  let id;
  db.exec('BEGIN');
  for (let index = 0; index < COUNT; index++) {
    const rare = { 1: 'failed', 2: 'pending', 3: 'delivered' }[index % 10_000];
    const state = rare ?? (index % 10 ? 'delivered' : 'spam');
    const mark = rare ? undefined : { as: state === 'spam' ? state : 'handled', by: 'cli', at: start };
    const to = { slack: { state: state === 'spam' ? 'pending' : state, attempts: 0 } };
    const message = `${texts[index % 2000]} ${texts[index % 1999]}${index === 77 ? ' Zebrano 退款' : ''}`;
    const content = {
      type: index % 10_000 === 5 ? 'quote' : 'contact',
      payload: { email: `visitor${index}@example.com`, message },
    };
    id = [1, 2].map(() => Math.random().toString(36).slice(2, 12)).join('');
    const [plan, read] = [state === 'pending' ? 'p' : '', Number(state === 'delivered')];
    const hookpost = JSON.stringify({ v: 1, state, plan: 'p', to, history: [], mark });
    insert.run(
      id,
      state,
      plan,
      read,
      Math.round(start + (index / COUNT) * MONTH),
      hookpost,
      JSON.stringify(content),
    );
  }
  db.exec('COMMIT; PRAGMA wal_checkpoint(TRUNCATE)');
  db.close();
  return id;
}

async function medianTime(work) {
  const times = [];
  while (times.length < 5) times.push(await timed(work));
  return median(times);
}

async function ownersCommands(node) {
  const commands = {
    'export --sender': ['export', '--sender', 'visitor111111@example.com'],
    'purge --sender': ['purge', '--yes', '--sender', 'visitor111111@example.com'],
    backup: ['backup', 'backup.db'],
  };
  const figures = {};
  for (const [name, args] of Object.entries(commands)) {
    const { stdout, seconds, megabytes } = await measureCommand(node, ...args);
    if (!/visitor111111|Deleted 1 message|Backed up/.test(stdout)) throw new Error(`${name}: ${stdout}`);
    Object.assign(figures, { [`${name}, s`]: seconds, [`${name}, peak MB`]: megabytes });
  }
  return figures;
}

export const round = () =>
  withProject('sqlite', SETTINGS, async ({ env, queue, hookpost, node }) => {
    const megabytes = () => statSync(env.HOOKPOST_DB).size / 1e6;
    const id = fill(env.HOOKPOST_DB);
    const figures = { 'file without the index, MB': megabytes() };
    figures['indexing, s'] = (await timed(() => finishIndex(queue.store))) / 1000;
    figures['file with it, MB'] = megabytes();

    const url = await hookpost('serve', '--no-postman').says(/http:\/\/127[\d.:]+/);
    const ask = await signIn({ hookpost }, url);
    async function open(path) {
      const { text } = await ask(path.replace('ID', id));
      if (text.includes('card empty')) throw new Error(`${path} shows nothing`);
    }
    const paths = { ...PAGES, ...SEARCHES };
    for (const [name, path] of Object.entries(paths)) figures[name] = await medianTime(() => open(path));
    for (const member of ['rare', 'both']) {
      const askAs = await signIn({ hookpost }, url, '--as', member);
      for (const [name, path] of Object.entries(paths).filter(([, each]) => !each.includes('ID')))
        figures[`${name}, as ${member}`] = await medianTime(() => askAs(path));
    }
    for (const member of Object.keys(MEMBERS))
      for (const [name, query] of Object.entries(API_PAGES))
        figures[`${name}, as ${member}`] = await medianTime(() => listMessages(url, keyOf(member), query));
    const slowestOf = (group) =>
      Math.max(
        ...Object.entries(figures).flatMap(([name, ms]) =>
          name.replace(/, as \w+$/, '') in group ? ms : [],
        ),
      );

    /** One visitor after another, for five seconds. */
    async function slowestPost(meanwhile) {
      const end = performance.now() + 5000;
      const times = [];
      const post = () => postMessage(url, { message: 'Hi' });
      const repeat = async (work) => {
        while (work && performance.now() < end) await work();
      };
      await post();
      await Promise.all([repeat(async () => times.push(await timed(post))), repeat(meanwhile)]);
      return Math.max(...times);
    }
    async function openAll() {
      for (const path of Object.values(paths)) await open(path);
    }
    return {
      ...figures,
      'slowest page': slowestOf(PAGES),
      'slowest search': slowestOf(SEARCHES),
      'slowest API page': slowestOf(API_PAGES),
      'slowest post, inbox unused': await slowestPost(),
      'slowest post, inbox in use': await slowestPost(openAll),
      ...(await ownersCommands(node)),
    };
  });

export const targets = [
  { of: 'slowest page', most: 200 },
  { of: 'slowest search', most: 200 },
  { of: 'slowest API page', most: 200 },
  { of: 'purge --sender, peak MB', most: 200 },
];
