// A request's query or body, checked against its route's schema.
import type * as z from 'zod';
import { mistake } from '../support/errors.js';
import { readRequestBody } from '../support/server/request-body.js';
import { parseJson } from '../support/text/json.js';
import { excerpt } from '../support/text/text.js';
import { formatBytes, KB } from '../support/units/size.js';
import type { Route } from './routes.js';

const LARGEST_BODY = 16 * KB;

export async function inputOf(request: Request, { method, input }: Route): Promise<Record<string, unknown>> {
  if (!input) return {};
  const { data, error } = input.safeParse(method === 'get' ? queryOf(request) : await bodyOf(request));
  if (data) return data;
  throw mistake(`${error.issues.map((issue) => explain(issue, input)).join('; ')}.`);
}

/** An empty value counts as absent, as a client's first `cursor=` does. */
function queryOf(request: Request): Record<string, string> {
  const given = [...new URL(request.url).searchParams].filter(([, value]) => value.trim());
  const query = Object.fromEntries(given);
  const repeated = given.find(([name, value]) => query[name] !== value)?.[0];
  if (repeated !== undefined)
    throw mistake(`"${excerpt(repeated, 40)}" is given twice, and takes one value.`);
  return query;
}

async function bodyOf(request: Request): Promise<unknown> {
  const body = await readRequestBody(request, LARGEST_BODY);
  if (body === 'too-large') throw mistake(`The body is larger than ${formatBytes(LARGEST_BODY)}.`);
  if (typeof body === 'string') throw mistake('The body did not arrive whole.');
  return parseJson(new TextDecoder().decode(body));
}

function explain(issue: z.core.$ZodIssue, { shape }: z.ZodObject): string {
  if (issue.code !== 'unrecognized_keys') return `${issue.path.join('.') || 'The body'} ${issue.message}`;
  return `"${excerpt(issue.keys.join('", "'), 100)}" is not among: ${Object.keys(shape).join(', ')}`;
}
