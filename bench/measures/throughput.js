import { setTimeout as sleep } from 'node:timers/promises';
import { withProject } from '../support/project.js';

export const title = '2,000 messages on the emulator, no rate limit, no digests, messages a second';

const COUNT = 2000;
/** On loopback a reply takes no time, and only the processor is measured. */
const NETWORK_MS = 20;

const rateOf = (start, delay) =>
  withProject('firestore', { destination: { rate: 0, digest: false } }, async (project) => {
    const { slack } = project;
    if (delay) slack.reply = () => sleep(delay);
    await project.fill(COUNT);
    const startedAt = Date.now();
    const running = start(project);
    await running.done;
    const whole = Date.now() - startedAt;
    await project.drained(running, COUNT);
    if (slack.posts.length !== COUNT) throw new Error('A post was repeated');
    return [whole, slack.posts.at(-1).at - slack.posts[0].at].map((ms) => (COUNT * 1000) / ms);
  });

const CONTENDERS = {
  'careful loop': ({ baseline }) => baseline('careful-loop'),
  Hookpost: ({ hookpost }) => hookpost('postman', '--once'),
};
const SPANS = ['start to exit', 'first post to last', `${NETWORK_MS} ms replies`];
const LEAST = [1.2, undefined, 3];

/** Until Java has compiled the emulator, that takes more of the processor than either contender. */
export async function warmUp() {
  for (const start of Array(3).fill(Object.values(CONTENDERS)).flat()) await rateOf(start, 0);
}

export async function round() {
  const figures = [];
  for (const [name, start] of Object.entries(CONTENDERS)) {
    const rates = [...(await rateOf(start, 0)), (await rateOf(start, NETWORK_MS))[0]];
    figures.push(...SPANS.map((span, index) => [`${name}, ${span}`, rates[index]]));
  }
  return Object.fromEntries(figures);
}

export const targets = SPANS.map((span, index) => ({
  of: `Hookpost, ${span}`,
  over: `careful loop, ${span}`,
  least: LEAST[index],
}));
