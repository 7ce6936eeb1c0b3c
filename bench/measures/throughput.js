import { withProject } from '../support/project.js';

export const title =
  '2,000 messages on the emulator, no rate limit, no digests, from start to exit, messages a second';

const COUNT = 2000;

const rateOf = (start) =>
  withProject('firestore', { destination: { rate: 0, digest: false } }, async (project) => {
    await project.fill(COUNT);
    const startedAt = performance.now();
    const running = start(project);
    await running.done;
    const seconds = (performance.now() - startedAt) / 1000;
    await project.drained(running, COUNT);
    if (project.slack.posts.length !== COUNT) throw new Error('A post was repeated');
    return COUNT / seconds;
  });

export const round = async () => ({
  'careful loop': await rateOf(({ baseline }) => baseline('careful-loop')),
  Hookpost: await rateOf(({ hookpost }) => hookpost('postman', '--once')),
});

export const targets = [{ of: 'Hookpost', over: 'careful loop', least: 2 }];
