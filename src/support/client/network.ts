// The way out for HTTP: a program's own dispatcher, the proxy that the environment names, or none.
import { getDefaultAutoSelectFamilyAttemptTimeout, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import type { Dispatcher } from 'undici';
import { remember } from '../async/remember.js';
import { HookpostError } from '../errors.js';
import { withEncodedLogin } from '../url.js';

export interface ProxySettings {
  httpProxy: string;
  httpsProxy: string;
  noProxy: string;
}

export interface Network {
  dispatcher?: Dispatcher;
  proxy?: ProxySettings;
}

const loadUndici = remember(() => import('undici'));

/** undici takes longer to load than a run over an empty queue takes. */
export function loadHttpClient() {
  allowSlowLinks();
  return loadUndici();
}

const NODES_ATTEMPT_MS = [250, 500];
const ATTEMPT_MS = 2500;

/**
 * Node gives up on each of a host's addresses but the last after a moment. On a slow link without IPv6, none is left.
 * Only its default reaches every connection, through a proxy or a program's dispatcher too. One that was set stays.
 */
export function allowSlowLinks(): void {
  if (NODES_ATTEMPT_MS.includes(getDefaultAutoSelectFamilyAttemptTimeout()))
    setDefaultAutoSelectFamilyAttemptTimeout(ATTEMPT_MS);
}

/** A name in lower case wins, as it does for curl. */
export function proxyIn(variables: Readonly<Record<string, string | undefined>>): ProxySettings | undefined {
  const read = (name: string) => variables[name.toLowerCase()]?.trim() || variables[name]?.trim() || '';
  if (read('NO_PROXY') === '*') return undefined;
  const [httpProxy, httpsProxy] = [asUrl(read('HTTP_PROXY')), asUrl(read('HTTPS_PROXY'))];
  return httpProxy || httpsProxy ? { httpProxy, httpsProxy, noProxy: read('NO_PROXY') } : undefined;
}

function asUrl(text: string): string {
  if (!text) return '';
  // undici has one name for SOCKS 5, and always leaves it to the proxy to look hosts up.
  return withEncodedLogin(text.includes('://') ? text.replace(/^socks5h:/i, 'socks5:') : `http://${text}`);
}

/** Whether an error of the system is about the way to the proxy, and not to a destination. */
export function isAboutProxy(error: unknown, proxy: ProxySettings | undefined): boolean {
  const { hostname, port } = Object(error instanceof AggregateError ? error.errors[0] : error);
  return [proxy?.httpProxy, proxy?.httpsProxy].some((text) => {
    const url = text && URL.canParse(text) && new URL(text);
    return url && (url.hostname === hostname || url.port === String(port));
  });
}

const agents = new WeakMap<ProxySettings, Dispatcher>();

/** Undefined leaves the choice to undici. */
export async function dispatcherFor({ dispatcher, proxy }: Network): Promise<Dispatcher | undefined> {
  if (dispatcher || !proxy) return dispatcher;
  const { EnvHttpProxyAgent, getGlobalDispatcher } = await loadHttpClient();
  // Node has a copy of undici of its own, so the default's class can be told only by its name.
  const programHasSetItsOwn = getGlobalDispatcher().constructor.name !== 'Agent';
  if (programHasSetItsOwn) return undefined;
  try {
    if (!agents.has(proxy)) agents.set(proxy, new EnvHttpProxyAgent(proxy));
    return agents.get(proxy);
  } catch {
    throw new HookpostError(
      'INVALID_SETTINGS',
      'HTTPS_PROXY or HTTP_PROXY is not a URL such as http://HOST:PORT',
    );
  }
}
