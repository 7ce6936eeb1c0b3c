// The table of routes as an OpenAPI document. It needs no key, so it has nothing of the settings but the address.
import * as z from 'zod';
import type { Config } from '../config/config.js';
import { version } from '../support/version.js';
import { failure, message, page } from './replies.js';
import { ROUTES, type Route } from './routes.js';

const NAMED = z
  .registry<{ id: string }>()
  .add(message, { id: 'Message' })
  .add(page, { id: 'Page' })
  .add(failure, { id: 'Failure' });

const uri = (id: string | undefined) => `#/components/schemas/${id}`;
const asJson = (schema: object) => ({ 'application/json': { schema } });
const replyWith = (schema: z.ZodType, description: string) => ({
  description,
  content: asJson({ $ref: uri(NAMED.get(schema)?.id) }),
});

export function openApi({ relay }: Config): object {
  const paths: Record<string, object> = {};
  for (const route of ROUTES) {
    const path = route.path.replace(':id', '{id}');
    paths[path] = { ...paths[path], [route.method]: operationOf(route) };
  }
  // As input, an object may have further keys, which leaves later releases free to add some.
  const { schemas } = z.toJSONSchema(NAMED, { uri, io: 'input' });
  const named = Object.entries(schemas).map(([name, { $id: _, $schema: __, ...schema }]) => [name, schema]);
  return {
    openapi: '3.1.0',
    info: { title: 'Hookpost', version: version() },
    servers: [{ url: relay.url ?? '/' }],
    security: [{ key: [] }],
    paths,
    components: {
      securitySchemes: { key: { type: 'http', scheme: 'bearer', description: "A member's key." } },
      schemas: Object.fromEntries(named),
    },
  };
}

function operationOf({ name, summary, method, path, input, reply }: Route): object {
  const { $schema: _, ...given } = z.toJSONSchema(input ?? z.object({}), { io: 'input' });
  const inQuery = Object.entries(method === 'get' ? (given.properties ?? {}) : {});
  const inPath = path.includes(':id')
    ? [{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }]
    : [];
  return {
    operationId: name,
    summary,
    parameters: [...inPath, ...inQuery.map(([key, schema]) => ({ name: key, in: 'query', schema }))],
    requestBody: input && method !== 'get' ? { required: true, content: asJson(given) } : undefined,
    responses: {
      ...(reply ? { 200: replyWith(reply, 'Done') } : { 204: { description: 'Done' } }),
      default: replyWith(failure, 'An error, whose errors[0].code is stable'),
    },
  };
}
