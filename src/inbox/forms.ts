// Reading a form, and knowing whether it came from the inbox's own page.
import type { Context, MiddlewareHandler } from 'hono';
import type { Config } from '../config/config.js';
import type { Pass } from '../records/kinds/sign-ins.js';
import { mistake } from '../support/errors.js';
import { isOwnOrigin, originOf } from '../support/server/origin.js';
import { type BodyProblem, CLOSE, readRequestBody } from '../support/server/request-body.js';
import { formatBytes, KB } from '../support/units/size.js';
import type { InboxEnv } from './context.js';
import { problemPage } from './pages/problems.js';

/** A page of the longest ids fits. */
const MAX_BODY = 512 * KB;

export const isReading = (c: Context) => c.req.method === 'GET' || c.req.method === 'HEAD';

export const unknownAction = () => mistake('The form named no action that the inbox has.');

/** A request that names no page comes from no browser, and still needs its token. */
export function isFromInbox(config: Config, c: Context, pass: Pass | undefined): boolean {
  const site = c.req.header('sec-fetch-site');
  const origin = c.req.header('origin');
  if (site === 'cross-site' || site === 'same-site') return false;
  // A proxy that adds `Referrer-Policy: no-referrer` has the browser hide the origin.
  if (origin === undefined || (origin === 'null' && site === 'same-origin')) return true;
  return origin === originOf(pass?.url) || isOwnOrigin(origin, c.req.raw, config.relay);
}

const UNREAD = {
  'too-large': [
    413,
    `The form is larger than ${formatBytes(MAX_BODY)}. Select fewer messages, or write less.`,
  ],
  'too-slow': [408, 'The form took too long to arrive. Go back and try again.'],
  broken: [400, 'The form broke off on its way. Go back and try again.'],
} as const;

export const readsForm: MiddlewareHandler<InboxEnv> = async (c, next) => {
  if (isReading(c)) return next();
  const form = await readForm(c);
  if (typeof form === 'string') {
    const [status, cause] = UNREAD[form];
    return c.html(problemPage('Nothing was changed', cause, c.var.reader), status, CLOSE);
  }
  c.set('form', form);
  return next();
};

/** Of a note or a reply that is turned away. Never from another site's form, which could put words on the page. */
export async function unsentText(config: Config, c: Context<InboxEnv>): Promise<string | undefined> {
  const { reader, form } = c.var;
  if (isReading(c) || !c.req.path.endsWith('/notes') || !isFromInbox(config, c, reader?.pass))
    return undefined;
  const read = form ?? (await readForm(c));
  return typeof read === 'string' ? undefined : read.get('text') || undefined;
}

async function readForm(c: Context): Promise<URLSearchParams | BodyProblem> {
  const body = await readRequestBody(c.req.raw, MAX_BODY);
  return typeof body === 'string' ? body : new URLSearchParams(body.toString());
}
