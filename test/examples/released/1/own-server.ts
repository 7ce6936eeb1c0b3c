import { getConnInfo } from '@hono/node-server/conninfo';
import { Hono } from 'hono';
import { createPostman, createRelay, loadConfig, openQueue } from 'hookpost';

const config = await loadConfig();
const queue = await openQueue(config);
const postman = createPostman({ config, queue });
const relay = createRelay({ config, queue, postman, basePath: '/forms' });
await postman.start();

export const app = new Hono().all('/forms/*', (c) =>
  relay.fetch(c.req.raw, { ip: getConnInfo(c).remote.address }),
);

// Your own code may queue messages too. With an id, doing so twice gives one message.
await queue.enqueue({ type: 'contact', payload: { message: 'Hello' }, id: 'welcome-1' });
