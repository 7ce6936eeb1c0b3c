export function isHttpUrl(value: string): boolean {
  return /^https?:\/\/\S+$/i.test(value) && URL.canParse(value);
}

/** An address in its usual spelling and without a slash at its end, for a path to follow. */
export function baseUrlOf(url: string): string {
  return new URL(url).href.replace(/\/+$/, '');
}

export function httpOrigin(host: string, port: number): string {
  const isIPv6 = host.includes(':');
  return `http://${isIPv6 ? `[${host}]` : host}:${port}`;
}

export function isLoopback(url: string): boolean {
  return /^((.+\.)?localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);
}

/**
 * People paste a password as it is, with any `%`, `/`, `?`, `#` or space. This gives the URL with its user and
 * password percent-encoded, and leaves one that is right already as it was written.
 */
export function withEncodedLogin(text: string): string {
  const [, scheme = '', rest = ''] = /^([a-z\d]+:\/\/)(.*)$/i.exec(text) ?? [];
  const end = endOfLogin(scheme, rest);
  const login = rest.slice(0, Math.max(end, 0)).toWellFormed();
  const decoded = percentDecoded(login);
  if (decoded !== undefined && !/[/?#\\\s]/.test(login)) return text;

  const [user = '', ...password] = login.split(':');
  const parts = password.length ? [user, password.join(':')] : [user];
  const encoded = parts.map((part) => encodeURIComponent(percentDecoded(part) ?? part));
  return scheme + encoded.join(':') + rest.slice(end);
}

/** A host with a path and a query, in whose values an `@` is part of an address. */
const HOST_AND_QUERY = /(?:^|@)(?:[\w.-]+|\[[\da-f:]+\])(?::\d+)?(?:\/[^?@]*)?\?[\w.-]+=/i;

/** Where the `@` after the user and password stands; -1 if there are none. */
function endOfLogin(scheme: string, rest: string): number {
  const [authority = ''] = rest.split(/[/?#\\]/, 1);
  const standard = authority.lastIndexOf('@');
  if (!authority.includes(':')) return standard;
  // An `@` further on may belong to the path or the query, but only of a web address that reads well as it is.
  const isCutShort = authority.endsWith(':') || rest[authority.length] === '#';
  const readsWell = /^http/i.test(scheme) && URL.canParse(scheme + rest) && !isCutShort;
  if (readsWell) return standard;
  return rest.lastIndexOf('@', HOST_AND_QUERY.exec(rest)?.index);
}

export function loginOf({ username, password }: URL): { user: string; password: string } | undefined {
  if (!username && !password) return undefined;
  return { user: percentDecoded(username) ?? username, password: percentDecoded(password) ?? password };
}

function percentDecoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}
