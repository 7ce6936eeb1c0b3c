// `hookpost serve` with four more commands:
//   npm install hono @hono/node-server tsx
//   npx tsx --env-file=.env server.ts
import { serve } from '@hono/node-server';
import { getConnInfo } from '@hono/node-server/conninfo';
import { Hono } from 'hono';
import {
  createPostman,
  createRelay,
  createSlackApp,
  loadConfig,
  openQueue,
  type SlackCommand,
} from 'hookpost';
import { congratulate } from './congratulate.js';
import { issue } from './issue.js';
import { shorten } from './shorten.js';
import { sprint } from './sprint.js';

const { env } = process;
/** Reads `A=1,B=2`. */
const pairs = (text = '') => Object.fromEntries(new URLSearchParams(text.split(/\s*,\s*/).join('&')));

const commands: SlackCommand[] = [congratulate, sprint];
if (env.REBRANDLY_API_KEY)
  commands.push(shorten({ apiKey: env.REBRANDLY_API_KEY, apiUrl: env.REBRANDLY_API_URL }));
if (env.GITHUB_TOKEN) {
  const [repos, logins] = [pairs(env.GITHUB_REPOS), pairs(env.GITHUB_LOGINS)];
  commands.push(issue({ token: env.GITHUB_TOKEN, apiUrl: env.GITHUB_API_URL, repos, logins }));
}

const config = await loadConfig();
const queue = await openQueue(config);
const postman = createPostman({ config, queue });
const relay = createRelay({ config, queue, postman });
const slack = createSlackApp({ config, queue, commands });

const app = new Hono()
  .all('/slack/*', (c) => slack.fetch(c.req.raw))
  .all('*', (c) => relay.fetch(c.req.raw, { ip: getConnInfo(c).remote.address }));

await postman.start();
const server = serve({ fetch: app.fetch, hostname: config.env.host, port: config.env.port }, ({ port }) =>
  console.log(`Listening on port ${port}`),
);

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    await new Promise((closed) => server.close(closed));
    await Promise.all([relay.close(), slack.close(), postman.stop()]);
    await queue.close();
  });
}
