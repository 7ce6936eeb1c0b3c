// Where a visitor goes after sending a form.
import { type Config, firstSite } from '../../../config/config.js';
import { fieldNamed } from '../../../messages/fields.js';
import { roleOf } from '../../../messages/services.js';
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

/** A relative address is relative to the form's page. A page that hides its origin is taken for the owner's site. */
function allowedPage(address: string, request: Request, relay: Relay): string | undefined {
  const from = request.headers.get('origin');
  const places = [request.headers.get('referer'), from === 'null' ? mainSite(relay) : from];
  const base = places.find(originOf) ?? ownOrigin(request, relay);
  if (!URL.canParse(address, base)) return undefined;
  const { href } = new URL(address, base);
  const origin = originOf(href);
  // With "*", only the form's own site will do, or the relay would redirect anywhere.
  const isOwnSite = relay.origins.includes('*') && origin === from;
  return origin && (isOwnSite || isKnown(origin, request, relay)) ? href : undefined;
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
  if (type && Object.keys(type.words).length) query.set('type', type.name);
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
