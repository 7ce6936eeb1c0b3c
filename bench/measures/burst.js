import { withProject } from '../support/project.js';

export const title = '100 queued messages, one post a second allowed, first post to last';

function burst(name, kind, start) {
  return withProject(kind, {}, async (project) => {
    const { slack } = project;
    slack.rate = 1;
    await project.fill(100);
    await project.drained(start(project), 100);
    return {
      [`${name}, s`]: (slack.posts.at(-1).at - slack.posts[0].at) / 1000,
      [`${name}, posts`]: slack.posts.length,
      [`${name}, 429s`]: slack.requests.length - slack.posts.length,
    };
  });
}

export const round = async () => ({
  ...(await burst('careful loop', 'firestore', ({ baseline }) => baseline('careful-loop'))),
  ...(await burst('Firestore', 'firestore', ({ hookpost }) => hookpost('postman', '--once'))),
  ...(await burst('SQLite', 'sqlite', ({ hookpost }) => hookpost('postman', '--once'))),
});

export const targets = ['Firestore', 'SQLite'].flatMap((name) => [
  { of: 'careful loop, s', over: `${name}, s`, least: 30 },
  { of: `${name}, 429s`, most: 3 },
]);
