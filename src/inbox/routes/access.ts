// The guard in front of every route that follows it, and what a reader can do to their own sign-in.
import { Hono, type MiddlewareHandler } from 'hono';
import type { SignIns } from '../../access/sign-ins.js';
import type { Config } from '../../config/config.js';
import { mistake } from '../../support/errors.js';
import { fingerprint, safeEqual } from '../../support/hash.js';
import type { InboxEnv } from '../context.js';
import { baseOf, forgetSession, rememberZone, sessionOf, zoneOf } from '../cookies.js';
import { isFromInbox, isReading, readsForm, unsentText } from '../forms.js';
import { forgedPage } from '../pages/problems.js';
import { signedOutPage } from '../pages/sign-in.js';
import { pageAskedFor } from '../paths.js';
import { Times } from '../times.js';

export function accessRoutes(config: Config, signIns: SignIns) {
  const needsSession: MiddlewareHandler<InboxEnv> = async (c, next) => {
    const session = await sessionOf(c, signIns);
    if (!session) return c.html(signedOutPage(config, pageAskedFor(c), await unsentText(config, c)), 401);
    const { token, pass, viewer } = session;
    const times = new Times(zoneOf(c), c.req.header('accept-language'));
    c.set('reader', { viewer, pass, base: baseOf(pass), csrf: fingerprint(`csrf ${token}`), times });
    return next();
  };

  const needsOwnForm: MiddlewareHandler<InboxEnv> = async (c, next) => {
    if (isReading(c)) return next();
    const { reader, form } = c.var;
    const isOwn = isFromInbox(config, c, reader.pass) && safeEqual(form.get('csrf') ?? '', reader.csrf);
    return isOwn ? next() : c.html(forgedPage(await unsentText(config, c)), 403);
  };

  return new Hono<InboxEnv>()
    .use(needsSession, readsForm, needsOwnForm)
    .post('/zone', (c) => {
      const { pass, base } = c.var.reader;
      if (rememberZone(c, pass, c.var.form.get('zone'))) return c.redirect(`${base}/overview?done=zone`, 303);
      throw mistake('This server does not know that time zone.');
    })
    .post('/sign-out', async (c) => {
      const { pass, base } = c.var.reader;
      await forgetSession(c, signIns);
      await signIns.signOut(pass);
      return c.redirect(base, 303);
    });
}
