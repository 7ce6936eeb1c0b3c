// A client of the API that holds every reply to the server's own `openapi.json`.
import Ajv from 'ajv/dist/2020.js';
import { expect } from 'vitest';
import { listen } from '../../src/cli/listen.ts';
import { createApi } from '../../src/index.ts';
import { setUp } from './world.js';

export const keyOf = (member) => `the-key-of-${member}`.padEnd(24, '-');

/** Two clients' programs, and one that sees all. */
export function withKeys(settings = {}) {
  const members = {
    crm: { types: ['contact'], role: 'editor' },
    report: { types: ['contact'] },
    all: { role: 'editor' },
  };
  for (const name of Object.keys(members)) members[name].key = keyOf(name);
  const fields = { message: { kind: 'text' } };
  return {
    ...settings,
    types: { contact: { fields }, order: { fields }, ...settings.types },
    inbox: { members },
  };
}

/** The document lets an object have further keys. Here it may not, so that none goes undescribed. */
function closed(document) {
  const close = (_, node) => (node?.properties ? { ...node, additionalProperties: false } : node);
  return JSON.parse(JSON.stringify(document), close);
}

export async function clientOf(url) {
  const document = await (await fetch(`${url}/api/openapi.json`)).json();
  const formats = { 'date-time': /^\d{4}-\d\d-\d\dT[\d:.]+Z$/, date: /^\d{4}-\d\d-\d\d$/ };
  const ajv = new Ajv({ strictSchema: false, formats }).addSchema(closed(document), 'api');

  function expectDescribed(method, path, { status, text, json }) {
    const template = /^\/messages\/[^/?]+/.test(path) ? '/api/messages/{id}' : '/api/messages';
    const { responses } = document.paths[template][method.toLowerCase()] ?? document.paths[template].get;
    const { content } = status < 300 ? responses[status] : responses.default;
    if (!content) return expect(text).toBe('');
    ajv.validate({ $ref: `api${content['application/json'].schema.$ref}` }, json);
    expect(ajv.errors, `${method} ${path}`).toBeNull();
  }

  /** `member` may be undefined, for a request without a key. */
  return async (member, method, path, given, more = {}) => {
    const headers = { ...(member && { authorization: `Bearer ${keyOf(member)}` }), ...more };
    const body = typeof given === 'object' ? JSON.stringify(given) : given;
    const response = await fetch(`${url}/api${path}`, { method, headers, body });
    const text = await response.text();
    const json = text ? JSON.parse(text) : undefined;
    const reply = { status: response.status, headers: response.headers, text, json };
    expectDescribed(method, path, reply);
    return { ...reply, code: json?.errors?.[0].code, ids: json?.messages?.map(({ id }) => id) };
  };
}

export async function hostApi(world, options) {
  const api = createApi({ config: world.config, queue: world.queue, log: world.log, ...options });
  const server = await listen((request, ip) => api.fetch(request, { ip }), 0, '127.0.0.1');
  world.defer(() => server.close(0).then(api.close));
  return { api, apiUrl: server.url, call: await clientOf(server.url) };
}

export async function setUpApi(kind, settings, env) {
  const world = await setUp(kind, withKeys(settings), env);
  return Object.assign(world, await hostApi(world));
}
