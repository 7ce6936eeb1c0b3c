// Signing in and out, and the guard in front of every route that follows these.

import { type Context, Hono, type MiddlewareHandler } from 'hono';
import type { SignIns } from '../access/sign-ins.js';
import type { Config } from '../config/config.js';
import type { Pass } from '../records/kinds/sign-ins.js';
import { mistake } from '../support/errors.js';
import { fingerprint, safeEqual } from '../support/hash.js';
import { isOwnOrigin, originOf } from '../support/server/origin.js';
import { CLOSE, readRequestBody } from '../support/server/request-body.js';
import { formatBytes, KB } from '../support/units/size.js';
import type { InboxEnv } from './context.js';
import {
  baseOf,
  browserOf,
  forgetSession,
  rememberBrowser,
  rememberSession,
  rememberZone,
  sessionOf,
  zoneOf,
} from './cookies.js';
import { forgedPage, linkSpentPage, problemPage, signedOutPage, signInPage } from './pages/doors.js';
import { Times } from './times.js';

/** A page of the longest ids fits. */
const MAX_BODY = 512 * KB;

const isReading = (c: Context) => c.req.method === 'GET' || c.req.method === 'HEAD';

export function accessRoutes(config: Config, signIns: SignIns) {
  /** A request that names no page comes from no browser, and still needs its token. */
  function isFromInbox(c: Context, pass: Pass): boolean {
    const site = c.req.header('sec-fetch-site');
    const origin = c.req.header('origin');
    if (site === 'cross-site' || site === 'same-site') return false;
    // A proxy that adds `Referrer-Policy: no-referrer` has the browser hide the origin.
    if (origin === undefined || (origin === 'null' && site === 'same-origin')) return true;
    return origin === originOf(pass.url) || isOwnOrigin(origin, c.req.raw, config.relay);
  }

  /** For a link that has been used. The browser that used it is still in. */
  async function goInIfSignedIn(c: Context): Promise<Response> {
    const session = await sessionOf(c, signIns);
    return session ? c.redirect(baseOf(session.pass), 303) : c.html(linkSpentPage(), 401);
  }

  const needsSession: MiddlewareHandler<InboxEnv> = async (c, next) => {
    const session = await sessionOf(c, signIns);
    if (!session) return c.html(signedOutPage(), 401);
    const { token, pass } = session;
    const times = new Times(zoneOf(c), c.req.header('accept-language'));
    c.set('reader', { pass, base: baseOf(pass), csrf: fingerprint(`csrf ${token}`), times });
    return next();
  };

  const needsOwnForm: MiddlewareHandler<InboxEnv> = async (c, next) => {
    if (isReading(c)) return next();
    const { reader, form } = c.var;
    const isOwn = isFromInbox(c, reader.pass) && safeEqual(form.get('csrf') ?? '', reader.csrf);
    return isOwn ? next() : c.html(forgedPage(), 403);
  };

  return (
    new Hono<InboxEnv>()
      // Only the button uses the link up, and no chat's preview presses that.
      .get('/sign-in', async (c) => {
        const token = c.req.query('token') ?? '';
        const link = await signIns.find('link', token);
        if (!link) return goInIfSignedIn(c);
        rememberBrowser(c, link);
        return c.html(signInPage(token));
      })
      .post('/sign-in', readsForm, async (c) => {
        const { form } = c.var;
        const token = form.get('token') ?? '';
        const link = await signIns.find('link', token);
        if (link && !isFromInbox(c, link)) return c.html(forgedPage(), 403);
        const session = await signIns.signIn(token, browserOf(c));
        if (!session) return goInIfSignedIn(c);
        await rememberSession(c, signIns, session);
        rememberZone(c, session.pass, form.get('zone'));
        return c.redirect(baseOf(session.pass), 303);
      })
      .use(needsSession, readsForm, needsOwnForm)
      .post('/zone', (c) => {
        const { pass, base } = c.var.reader;
        if (rememberZone(c, pass, c.var.form.get('zone')))
          return c.redirect(`${base}/overview?done=zone`, 303);
        throw mistake('This server does not know that time zone.');
      })
      .post('/sign-out', async (c) => {
        const { pass, base } = c.var.reader;
        await forgetSession(c, signIns);
        await signIns.signOut(pass);
        return c.redirect(base, 303);
      })
  );
}

const UNREAD = {
  'too-large': [413, `The form is larger than ${formatBytes(MAX_BODY)}. Select fewer messages.`],
  'too-slow': [408, 'The form took too long to arrive. Go back and try again.'],
  broken: [400, 'The form broke off on its way. Go back and try again.'],
} as const;

const readsForm: MiddlewareHandler<InboxEnv> = async (c, next) => {
  if (isReading(c)) return next();
  const body = await readRequestBody(c.req.raw, MAX_BODY);
  if (typeof body === 'string') {
    const [status, cause] = UNREAD[body];
    return c.html(problemPage('Nothing was changed', cause, c.var.reader), status, CLOSE);
  }
  c.set('form', new URLSearchParams(body.toString()));
  return next();
};
