// Where a visitor goes after sending a form.
import { type Config, firstSite } from '../../../config/config.js';
import { fieldNamed } from '../../../messages/fields.js';
import { roleOf } from '../../../messages/forms/services.js';
import type { MessageType } from '../../../messages/type.js';
import { type Entry, isEmpty, isNo, isYes } from '../../../messages/values.js';
import { forwarded, originOf, ownOrigin } from '../../../support/server/origin.js';
import { isKnown } from '../guards/origins.js';

type Relay = Config['relay'];

/** The page that a form names, with `_next` or its like, if that is on an allowed site. */
export function namedPage(
  request: Request,
  relay: Relay,
  type: MessageType | undefined,
  entries: readonly Entry[],
): string | undefined {
  for (const [name, value] of entries) {
    if (typeof value !== 'string' || roleOf(type, name, value) !== 'redirect') continue;
    const isSwitch = isEmpty(value) || isYes(value) || isNo(value);
    const isDeclared = type && fieldNamed(type.fields, name);
    const page = isSwitch || isDeclared ? undefined : allowedPage(value.trim(), request, relay);
    if (page) return page;
  }
}

function allowedPage(address: string, request: Request, relay: Relay): string | undefined {
  const isAllowed = ({ href }: URL) => {
    const origin = originOf(href);
    // With "*", only the form's own site will do, or the relay would redirect anywhere.
    const isOwnSite = relay.origins.includes('*') && origin === request.headers.get('origin');
    return origin !== undefined && (isOwnSite || isKnown(origin, request, relay));
  };
  return pagesMeantBy(address, request, relay).find(isAllowed)?.href;
}

/** As in site.example/thanks and localhost:3000, but not thanks.html or v1.2/thanks. */
const STARTS_WITH_HOST =
  /^([^/?#:@]+\.(?!([sx]?html?|php|aspx?|jsp|cfm|pdf)\b)\p{L}[\p{L}\d-]+|[\d.]{7,}|[\w.-]+:\d+)([/?#]|$)/iu;

/** A page that hides its origin is taken to be on the owner's site. */
function pagesMeantBy(address: string, request: Request, relay: Relay): URL[] {
  const urlOf = (text: string, base?: string) => (URL.canParse(text, base) ? [new URL(text, base)] : []);
  if (STARTS_WITH_HOST.test(address))
    return ['https://', 'http://'].flatMap((scheme) => urlOf(scheme + address));
  if (!address.startsWith('/')) return urlOf(address, namedFormPage(request, relay));
  const from = request.headers.get('origin');
  const places = [request.headers.get('referer'), from === 'null' ? mainSite(relay) : from];
  return urlOf(address, places.find(originOf) ?? ownOrigin(request, relay));
}

/** To another origin, browsers name only the site by default, which looks like its home page. */
function namedFormPage(request: Request, relay: Relay): string | undefined {
  const referer = request.headers.get('referer') ?? '';
  const site = originOf(referer);
  if (!site) return undefined;
  return new URL(referer).href !== `${site}/` || site === ownOrigin(request, relay) ? referer : undefined;
}

/** The first site that the settings name. A relay under a path shares its origin with one. */
function mainSite({ origins, url }: Relay): string | undefined {
  return firstSite({ origins }) ?? (url === originOf(url) ? undefined : originOf(url));
}

/** The site that the visitor came from, for a link back. The relay's own pages hand it on as `?site=`. */
export function siteOf(request: Request, relay: Relay): string | undefined {
  const handedOn = originOf(new URL(request.url).searchParams.get('site'));
  if (handedOn && isKnown(handedOn, request, relay)) return handedOn;
  const from = originOf(request.headers.get('origin')) ?? originOf(request.headers.get('referer'));
  if (from && (relay.origins.includes('*') || isKnown(from, request, relay))) return from;
  return mainSite(relay);
}

/** The form's own page where the browser names it, and otherwise its site. */
export function formPageOf(request: Request, relay: Relay): string | undefined {
  const site = siteOf(request, relay);
  const referer = request.headers.get('referer');
  if (referer && originOf(referer) === site) return referer;
  return site && `${site}/`;
}

/** What the next page of the relay cannot work out by itself. */
export function handOn(request: Request, relay: Relay, type?: MessageType): string {
  const query = new URLSearchParams();
  if (type && (type.origins || Object.keys(type.words).length)) query.set('type', type.name);
  const site = siteOf(request, relay);
  if (site && site !== mainSite(relay) && isKnown(site, request, relay)) query.set('site', site);
  return query.size ? `?${query}` : '';
}

/** The thank-you page for a `Location`. A relative address holds behind a proxy that strips a prefix. */
export function thanksLocation(request: Request, relay: Relay, basePath: string): string {
  if (relay.url || basePath) return `${relay.url ?? basePath}/thanks`;
  const route = new URL(request.url).pathname.replace(/^\/+/, '');
  return `${'../'.repeat(route.split('/').length - 1)}thanks`;
}

/** The thank-you page for a JSON reply. */
export function thanksUrl(request: Request, relay: Relay, basePath: string): string {
  const prefix = /^(\/[\w.~-]+)+/.exec(forwarded(request, relay, 'prefix') ?? '')?.[0] ?? '';
  return `${relay.url ?? ownOrigin(request, relay) + (basePath || prefix)}/thanks`;
}
