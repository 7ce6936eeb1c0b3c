// Signing in and out, and the guard in front of every route that follows these.

import { type Context, Hono, type MiddlewareHandler } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { LASTS, type SignIns } from '../access/sign-ins.js';
import type { Config } from '../config/config.js';
import type { Pass } from '../records/kinds/sign-ins.js';
import { mistake } from '../support/errors.js';
import { fingerprint, safeEqual } from '../support/hash.js';
import { isOwnOrigin, originOf } from '../support/server/origin.js';
import { readRequestBody } from '../support/server/request-body.js';
import { SECOND } from '../support/units/duration.js';
import { isZone } from '../support/units/zone.js';
import type { InboxEnv } from './context.js';
import { forgedPage, linkSpentPage, signedOutPage, signInPage } from './pages/doors.js';
import { Times } from './times.js';

const SESSION = 'hookpost_session';
const ZONE = 'hookpost_zone';

/** A page of the longest ids fits. */
const MAX_BODY = 512 * 1024;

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

  const sessionOf = (c: Context) => signIns.find('session', getCookie(c, SESSION) ?? '');

  const guard: MiddlewareHandler<InboxEnv> = async (c, next) => {
    const pass = await sessionOf(c);
    if (!pass) return c.html(signedOutPage(), 401);
    const csrf = fingerprint(`csrf ${getCookie(c, SESSION)}`);
    const times = new Times(getCookie(c, ZONE), c.req.header('accept-language'));
    c.set('reader', { pass, base: baseOf(pass), csrf, times });
    if (isReading(c)) return next();

    c.set('form', await readForm(c));
    const isOwn = isFromInbox(c, pass) && safeEqual(c.var.form.get('csrf') ?? '', csrf);
    return isOwn ? next() : c.html(forgedPage(), 403);
  };

  return (
    new Hono<InboxEnv>()
      // Only the button uses the link up, and no chat's preview presses that.
      .get('/sign-in', async (c) => {
        const token = c.req.query('token') ?? '';
        if (await signIns.find('link', token)) return c.html(signInPage(token));
        const pass = await sessionOf(c);
        return pass ? c.redirect(baseOf(pass), 303) : c.html(linkSpentPage(), 401);
      })
      .post('/sign-in', async (c) => {
        const form = await readForm(c);
        const link = await signIns.find('link', form.get('token') ?? '');
        if (link && !isFromInbox(c, link)) return c.html(forgedPage(), 403);
        const session = link && (await signIns.signIn(link));
        if (!session) return c.html(linkSpentPage(), 401);
        setCookie(c, SESSION, session, cookieOptions(c, link));
        rememberZone(c, link, form.get('zone'));
        return c.redirect(baseOf(link), 303);
      })
      .use(guard)
      .post('/zone', (c) => {
        const { pass, base } = c.var.reader;
        if (rememberZone(c, pass, c.var.form.get('zone'))) return c.redirect(`${base}/overview`, 303);
        throw mistake('This server does not know that time zone.');
      })
      .post('/sign-out', async (c) => {
        const { pass, base } = c.var.reader;
        await signIns.signOut(pass);
        deleteCookie(c, SESSION, cookieOptions(c, pass));
        return c.redirect(base, 303);
      })
  );
}

async function readForm(c: Context): Promise<URLSearchParams> {
  const body = await readRequestBody(c.req.raw, MAX_BODY);
  return new URLSearchParams(typeof body === 'string' ? '' : body.toString());
}

function baseOf({ url }: Pass): string {
  return new URL(url).pathname;
}

function rememberZone(c: Context, pass: Pass, zone: string | null): boolean {
  if (!zone || !isZone(zone)) return false;
  setCookie(c, ZONE, zone, cookieOptions(c, pass));
  return true;
}

/** `Lax`, so that a link in an alert opens signed in. */
function cookieOptions(c: Context, pass: Pass) {
  const schemes = [pass.url, c.req.url, c.req.header('x-forwarded-proto')];
  return {
    path: baseOf(pass),
    httpOnly: true,
    sameSite: 'Lax',
    secure: schemes.some((each) => each?.startsWith('https')),
    maxAge: LASTS.session / SECOND,
  } as const;
}
