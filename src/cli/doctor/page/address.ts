// Where a page's addresses lead, and whether that is the relay.
import { type Config, firstSite, originsSetting, relayFor } from '../../../config/config.js';
import type { MessageType } from '../../../messages/type.js';
import { isAllowed } from '../../../relay/http/guards/origins.js';
import { isLoopback } from '../../../support/url.js';
import type { Tag } from '../../project/markup.js';
import { isMixedContent } from '../origins.js';
import { type Fault, fault, type Page } from './fault.js';

/** Where the page is. A file is taken to be on the owner's site, or beside the relay if that is part of a site. */
export function siteOf(config: Config, page: Page): URL {
  if (page.url) return page.url;
  const relay = relayFor(config, undefined);
  const own = relay.url && new URL(relay.url).origin;
  const isPartOfSite = own && (own !== relay.url || relay.origins.includes(own));
  return new URL((isPartOfSite ? own : firstSite(relay)) ?? own ?? 'http://localhost');
}

/** Undefined for all but a web address. */
export function resolve(config: Config, page: Page, address: string): URL | undefined {
  const site = siteOf(config, page).href;
  const url = URL.parse(address, URL.parse(page.markup.base ?? '', site)?.href ?? site);
  return url && /^https?:$/.test(url.protocol) ? url : undefined;
}

/** Without a query, and with its slashes as the relay reads them. */
export function tidyAddress({ origin, pathname }: URL): string {
  return origin + pathname.replace(/\/+/g, '/').replace(/\/$/, '');
}

/** Why visitors' messages would not reach the relay at this address. Without `relay.url`, any may be the right one. */
export function whyNotTheRelay({ relay }: Config, { url }: Page, address: string): string | undefined {
  if (relay.url && address !== relay.url) return `relay.url is ${relay.url}`;
  if (url && isLoopback(address) && !isLoopback(url.href)) return 'visitors cannot reach that';
  if (url && isMixedContent(url.href, address)) return 'an https page may not post to http';
}

export function originFault(
  config: Config,
  { url }: Page,
  form: Tag,
  type: MessageType,
  relay: string,
): Fault | undefined {
  if (!url) return undefined;
  const request = new Request(config.relay.url ?? relay, { headers: { origin: url.origin } });
  if (isAllowed(request, relayFor(config, type))) return undefined;
  const fix = `Add ${url.origin} to ${originsSetting(type)}.`;
  return fault(form, `has a form on ${url.origin}, which is not allowed to post ${type.name}.`, fix);
}
