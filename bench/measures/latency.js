import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import { percentile } from '../support/figures.js';
import { fillLearner, GOOD, SPAM, writeAll } from '../support/learner.js';
import { until, withProject } from '../support/project.js';

export const title = 'From write to Slack, idle worker, p95 in ms';

const [WARM_UP, SAMPLES] = [10, 40];

const writing = (start) => (project) => {
  start(project);
  return project.send;
};
const postman = writing(({ hookpost }) => hookpost('postman'));

/** From another project: the emulator is slower with more documents, and the floor has none. */
const fullLearner = () =>
  withProject('sqlite', { spam: SPAM }, async (project) => {
    await fillLearner(project);
    return (await project.queue.store.shared.get('learner')).value;
  });

/** `start` starts the worker, and gives the function that writes a message. */
const CONTENDERS = [
  { name: 'floor', kind: 'firestore', start: writing(({ baseline }) => baseline('floor')) },
  { name: 'Firestore', kind: 'firestore', start: postman },
  {
    name: 'Firestore, spam.learn',
    kind: 'firestore',
    spam: SPAM,
    async start(project) {
      await project.queue.store.shared.put({ key: 'learner', value: await fullLearner() });
      project.hookpost('postman');
      const texts = GOOD.slice(500);
      return () => writeAll(project.queue, [texts.pop()]);
    },
  },
  { name: 'SQLite, another process', kind: 'sqlite', start: postman },
  {
    name: 'SQLite, serve',
    kind: 'sqlite',
    async start(project) {
      const url = await project.hookpost('serve').says(/http:\/\/127[\d.:]+/);
      const body = JSON.stringify({ message: 'Hello' });
      return () => request(`${url}/f/contact`, { method: 'POST', body }).then((reply) => reply.body.dump());
    },
  },
];

/** All run at once and take turns, so each has more than a second of rest between two messages. */
export async function round(ready = []) {
  const { name, kind, spam, start } = CONTENDERS[ready.length] ?? {};
  if (name) {
    return withProject(kind, { relay: { perIpPerMinute: 0 }, spam }, async (project) =>
      round([...ready, { name, slack: project.slack, write: await start(project), times: [] }]),
    );
  }
  for (let index = 0; index < WARM_UP + SAMPLES; index++) {
    for (const { slack, write, times } of ready) {
      slack.reply = () => void times.push(performance.now() - writtenAt);
      const writtenAt = performance.now();
      await write();
      await until(() => times.length > index, 'a post');
      await sleep(300);
    }
  }
  return Object.fromEntries(ready.map(({ name, times }) => [name, percentile(times.slice(WARM_UP), 0.95)]));
}

export const targets = [
  { of: 'Firestore', over: 'floor', most: 3 },
  { of: 'Firestore, spam.learn', over: 'floor', most: 3 },
  { of: 'SQLite, serve', most: 50 },
  { of: 'SQLite, another process', most: 50 },
];
