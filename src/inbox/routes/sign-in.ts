// The way in: asking for a link by mail, and trading a link for a cookie.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Context, Hono } from 'hono';
import { type LinkRequests, mailsLinks } from '../../access/link-requests.js';
import type { SignIns } from '../../access/sign-ins.js';
import type { Config } from '../../config/config.js';
import { memberIn } from '../../queue/marks.js';
import { clientAddress, networkOf } from '../../support/server/client-address.js';
import { RateLimit } from '../../support/server/rate-limit.js';
import { MINUTE, SECOND } from '../../support/units/duration.js';
import type { InboxEnv } from '../context.js';
import { baseOf, browserOf, rememberBrowser, rememberSession, rememberZone, sessionOf } from '../cookies.js';
import { isFromInbox, readsForm } from '../forms.js';
import { forgedPage, problemPage } from '../pages/problems.js';
import { askedPage, linkSpentPage, signedOutPage, signInPage } from '../pages/sign-in.js';
import { safePage } from '../paths.js';

/** Every address is answered after this time, whether its request is stored by then or there is none to store. */
const ANSWER_AFTER = SECOND / 2;

interface Parts {
  config: Config;
  signIns: SignIns;
  requests: LinkRequests;
  /** Takes work that no answer waits for. */
  inBackground(work: Promise<void>): void;
}

export function signInRoutes({ config, signIns, requests, inBackground }: Parts) {
  const byAddress = new RateLimit(config.relay.perIpPerMinute, MINUTE);

  /** For a link that has been used, or none. The browser that used it is still in. */
  async function goInIfSignedIn(c: Context, token: string, next: string): Promise<Response> {
    const session = await sessionOf(c, signIns);
    if (session) return c.redirect(baseOf(session.pass) + next, 303);
    return c.html(token ? linkSpentPage(config, next) : signedOutPage(config, next), 401);
  }

  async function askForLink(c: Context<InboxEnv>, address: string, next: string): Promise<Response> {
    const ip = clientAddress(c.req.raw, c.env.ip, config.relay.trustProxy);
    const wait = ip ? byAddress.hit(networkOf(ip)) : 0;
    if (wait) {
      const page = problemPage('Too many requests', 'Wait a minute, and ask again.', undefined);
      return c.html(page, 429, { 'retry-after': String(Math.ceil(wait / SECOND)) });
    }
    inBackground(requests.ask(address, next));
    await sleep(ANSWER_AFTER);
    return c.html(askedPage(config, next));
  }

  async function signIn(c: Context<InboxEnv>, token: string, next: string): Promise<Response> {
    const link = await signIns.find('link', token);
    if (link && !isFromInbox(config, c, link.pass)) return c.html(forgedPage(), 403);
    const session = await signIns.signIn(token, browserOf(c));
    if (!session) return goInIfSignedIn(c, token, next);
    const member = memberIn(session.pass.by);
    if (member) await requests.used(member);
    await rememberSession(c, signIns, session);
    rememberZone(c, session.pass, c.var.form.get('zone'));
    return c.redirect(baseOf(session.pass) + next, 303);
  }

  return (
    new Hono<InboxEnv>()
      // Only the button uses the link up, and no chat's preview presses that.
      .get('/sign-in', async (c) => {
        const [token, next] = [c.req.query('token') ?? '', safePage(c.req.query('next'))];
        const link = await signIns.find('link', token);
        if (!link) return goInIfSignedIn(c, token, next);
        rememberBrowser(c, link.pass);
        return c.html(signInPage(token, next));
      })
      .post('/sign-in', readsForm, (c) => {
        const { form } = c.var;
        const [address, next] = [form.get('email'), safePage(form.get('next'))];
        if (address !== null && mailsLinks(config)) return askForLink(c, address, next);
        return signIn(c, form.get('token') ?? '', next);
      })
  );
}
