import { type Config, openTypes, relayFor } from '../../config/config.js';
import { isLoopback } from '../../support/url.js';
import { type Check, fail, warn } from './check.js';

/** Browsers block a request from an https page to an http address, unless that is on their own machine. */
export function isMixedContent(site: string, relay: string): boolean {
  return site.startsWith('https:') && relay.startsWith('http:') && !isLoopback(relay);
}

/** For a project whose forms post to the relay. */
export function checkOrigins(config: Config): Check[] {
  const { url } = config.relay;
  const types = openTypes(config);
  if (!types.length) return [];
  if (!config.relay.origins.length && types.some(({ origins }) => !origins)) {
    const finding = 'relay.origins lists no site, so only pages at the address of the relay itself can post.';
    return [warn('origins', finding, 'List your site there, as in origins: [https://example.com].')];
  }
  const secure = relayFor(config, undefined).origins.find((origin) => url && isMixedContent(origin, url));
  if (!secure) return [];
  const finding = `${secure} is https and relay.url is http, which browsers block or warn of.`;
  return [fail('origins', finding, 'Put HTTPS in front of the relay, and correct relay.url.')];
}
