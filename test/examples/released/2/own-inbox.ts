import { Hono } from 'hono';
import { createInbox, loadConfig, openQueue } from 'hookpost';

const config = await loadConfig();
const inbox = createInbox({ config, queue: await openQueue(config) });

export const app = new Hono().all('/admin/inbox/*', (c) => inbox.fetch(c.req.raw));

// Give this only to someone whom your own site has signed in as its owner.
export const linkForOwner = () => inbox.signInLink('https://example.com/admin');
