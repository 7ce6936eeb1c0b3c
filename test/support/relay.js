import { listen } from '../../src/cli/listen.ts';
import { takesFiles } from '../../src/config/config.ts';
import { setUp } from './world.js';

/** A world with the relay on a loopback socket, no postman and, unless the settings say so, no rate limit. */
export async function setUpRelay(kind, settings = {}, env = {}) {
  const unlimited = (own) => ({ ...own, relay: { perIpPerMinute: 0, ...own.relay } });
  const world = await setUp(
    kind,
    (slack) => unlimited(typeof settings === 'function' ? settings(slack) : settings),
    env,
  );
  const relay = world.relay();
  const server = await listen((request, ip) => relay.fetch(request, { ip }), 0, '127.0.0.1');
  if (takesFiles(world.config)) server.allowUploads();
  world.defer(() => server.close(0));
  return Object.assign(world, {
    url: server.url,
    post: (type, body, headers) => post(`${server.url}/f/${type}`, body, headers),
    /** Posts, and gives the message that was stored. */
    async stored(type, body, headers) {
      const reply = await world.post(type, body, headers);
      if (reply.status !== 202) throw new Error(`${reply.status}: ${reply.text}`);
      return world.get(reply.json.id);
    },
    total: async () => Object.values(await world.store.count()).reduce((sum, count) => sum + count),
  });
}

/** A plain object goes as JSON, and text or bytes as a urlencoded form. The caller accepts JSON. */
export async function post(url, body, headers) {
  const isJson = body.constructor === Object;
  const type = isJson ? 'application/json' : 'application/x-www-form-urlencoded';
  const reply = await fetch(url, {
    method: 'POST',
    body: isJson ? JSON.stringify(body) : body,
    headers: {
      accept: 'application/json',
      ...(!(body instanceof FormData) && { 'content-type': type }),
      ...headers,
    },
    redirect: 'manual',
  });
  const text = await reply.text();
  const json = reply.headers.get('content-type') === 'application/json' ? JSON.parse(text) : undefined;
  return { status: reply.status, headers: reply.headers, text, json, code: json?.errors?.[0].code };
}

export function multipart(entries) {
  const form = new FormData();
  for (const entry of entries) form.append(...entry);
  return form;
}

/** What a browser accepts when it submits a form itself. */
export const AS_PAGE = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };
