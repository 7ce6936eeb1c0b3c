import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { type Admission, LASTS, type SignIns } from '../access/sign-ins.js';
import type { Pass } from '../records/kinds/sign-ins.js';
import { fingerprint, randomToken } from '../support/hash.js';
import { SECOND } from '../support/units/duration.js';
import { isZone } from '../support/units/zone.js';

const SESSION = 'hookpost_session';
const BROWSER = 'hookpost_browser';
const ZONE = 'hookpost_zone';

/** Of the sessions that a browser has for this host, the one of this queue, with the name of its cookie. */
export async function sessionOf(
  c: Context,
  signIns: SignIns,
): Promise<(Admission & { name: string }) | undefined> {
  for (const [name, token] of Object.entries(getCookie(c))) {
    const session = name.startsWith(SESSION) && (await signIns.find('session', token));
    if (session) return { ...session, name };
  }
}

/** Browsers share a host's cookies among its ports, so the usual name may be taken by another project's inbox. */
export async function rememberSession(
  c: Context,
  signIns: SignIns,
  { token, pass }: Admission,
): Promise<void> {
  const free = getCookie(c, SESSION) ? `${SESSION}_${fingerprint(token).slice(0, 8)}` : SESSION;
  setCookie(c, (await sessionOf(c, signIns))?.name ?? free, token, optionsFor(c, pass));
}

export async function forgetSession(c: Context, signIns: SignIns): Promise<void> {
  const session = await sessionOf(c, signIns);
  if (session) deleteCookie(c, session.name, optionsFor(c, session.pass));
}

/** A secret by which a second press on Sign in is known to come from the same browser. */
export function browserOf(c: Context): string {
  return getCookie(c, BROWSER) || randomToken();
}

export function rememberBrowser(c: Context, link: Pass): void {
  if (!c.req.header('accept')?.includes('text/html')) return;
  setCookie(c, BROWSER, browserOf(c), { ...optionsFor(c, link), maxAge: LASTS.link / SECOND });
}

export function zoneOf(c: Context): string | undefined {
  return getCookie(c, ZONE);
}

export function rememberZone(c: Context, pass: Pass, zone: string | null): boolean {
  if (!zone || !isZone(zone)) return false;
  setCookie(c, ZONE, zone, optionsFor(c, pass));
  return true;
}

export function baseOf({ url }: Pass): string {
  return new URL(url).pathname;
}

/** `Lax`, so that a link in an alert opens signed in. */
function optionsFor(c: Context, pass: Pass) {
  const schemes = [pass.url, c.req.url, c.req.header('x-forwarded-proto')];
  return {
    path: baseOf(pass),
    httpOnly: true,
    sameSite: 'Lax',
    secure: schemes.some((each) => each?.startsWith('https')),
    maxAge: LASTS.session / SECOND,
  } as const;
}
