import { listen } from '../../src/cli/listen.ts';
import { createInbox } from '../../src/index.ts';
import { track } from '../../src/queue/message.ts';
import { inBatches } from '../../src/support/async/batches.ts';
import { setUp } from './world.js';

/** Serves the inbox on a loopback socket, and gives it with its `url`. */
export async function hostInbox(world, options) {
  const inbox = createInbox({ config: world.config, queue: world.queue, log: world.log, ...options });
  const server = await listen((request, ip) => inbox.fetch(request, { ip }), 0, '127.0.0.1');
  world.defer(() => server.close(0).then(inbox.close));
  return { ...inbox, url: server.url, link: () => inbox.signInLink(server.url) };
}

/** A world with an inbox, an `owner` who is signed in, and no postman. */
export async function setUpInbox(kind, settings) {
  const world = await setUp(kind, settings);
  const inbox = await hostInbox(world);
  return Object.assign(world, { inbox, owner: await signIn(await inbox.link()) });
}

export async function request(url, { form, ...headers } = {}) {
  const body = form && new URLSearchParams(form);
  const reply = await fetch(url, { method: form ? 'POST' : 'GET', body, headers, redirect: 'manual' });
  const html = await reply.text();
  const text = html.replace(/<style>[\s\S]*?<\/style>|<[^>]*>/g, ' ').replace(/\s+/g, ' ');
  const ids = [...html.matchAll(/type="checkbox" name="id" value="([^"]*)"/g)].map(([, id]) => id);
  const next = /rel="next" href="[^"?]*([^"]*)"/.exec(html)?.[1].replaceAll('&amp;', '&');
  return { status: reply.status, headers: reply.headers, html, text, ids, next };
}

export const tokenOf = (link) => new URL(link).searchParams.get('token');

/** Presses the link's button as a browser without JavaScript would. `server` is where its requests really go. */
export async function signIn(link, { server = new URL(link).origin, zone = 'UTC' } = {}) {
  const reply = await request(`${server}/inbox/sign-in`, { form: { token: tokenOf(link), zone } });
  if (reply.status !== 303) throw new Error(`${reply.status}: ${reply.text}`);
  const cookies = reply.headers.getSetCookie();
  const cookie = cookies.map((each) => each.split(';')[0]).join('; ');
  const get = (path = '', headers = {}) => request(`${server}/inbox${path}`, { cookie, ...headers });
  const csrf = /name="csrf" value="(\w+)"/.exec((await get()).html)[1];
  const post = (path, fields = [], headers = {}) =>
    get(path, { form: [['csrf', csrf], ...fields], ...headers });
  const follow = async (reply) =>
    reply.status === 303
      ? follow(await get(reply.headers.get('location').replace(/^.*?\/inbox/, '')))
      : reply;
  return {
    ...{ cookies, cookie, csrf, get, post, follow },
    /** Presses a button of the list, and gives the page that follows. */
    async act(action, ...ids) {
      const done = await post('/messages', [['action', action], ...ids.map((id) => ['id', id])]);
      return follow(done);
    },
    /** The ids of every page of a list. */
    async ids(query = '') {
      const found = [];
      for (let next = query; next !== undefined; ) {
        const page = await get(next);
        found.push(...page.ids);
        ({ next } = page);
      }
      return found;
    },
  };
}

/** A message as a postman would have left it. `fate` is a state, or `handled`. */
export function messageWith(
  fate,
  { id, createdAt = Date.now(), type = 'contact', ...content },
  to = 'support',
) {
  const message = { id, type, payload: { message: 'Hi' }, via: 'relay', ...content, read: false, createdAt };
  const at = createdAt + 400;
  const ended = (state, line) => ({
    to: { [to]: { state, attempts: 0, finishedAt: at, reason: line.reason } },
    history: [{ at, destination: to, ...line }],
  });
  const delivered = ended('delivered', { result: 'accepted', status: 200 });
  const waiting = { to: { [to]: { state: 'pending', attempts: 0, dueAt: createdAt } } };
  const records = {
    delivered,
    handled: { ...delivered, mark: { as: 'handled', by: 'inbox', at: at + 60_000 } },
    pending: waiting,
    failed: ended('failed', { result: 'refused', status: 400, reason: 'invalid_payload' }),
    spam: {
      ...waiting,
      mark: { as: 'spam', by: 'learner', reason: 'it is like the spam that you marked', at },
    },
  };
  return track(message, { plan: 'p', ...records[fate] });
}

export async function insertAll({ store }, messages) {
  for await (const batch of inBatches(messages, 100))
    await Promise.all(batch.map((each) => store.insert(each)));
}
