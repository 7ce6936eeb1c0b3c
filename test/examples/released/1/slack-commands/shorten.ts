import { type CommandText, defineCommand, UsageError } from 'hookpost';

const MOST_URLS = 5;

interface Rebrandly {
  apiKey: string;
  apiUrl?: string;
}

interface Fault {
  property?: string;
  message?: string;
}

export const shorten = (rebrandly: Rebrandly) =>
  defineCommand({
    name: '/shorten',
    description: `Shorten up to ${MOST_URLS} URLs, anywhere in the text. Slashtags pair with them in order.`,
    usage: '/shorten URL… [@domain] [~slashtag…]',
    parse,
    async run({ urls, slashtags, domain }) {
      const results = urls.map(
        async (url, index) => `${url} → ${await createLink(rebrandly, url, slashtags[index], domain)}`,
      );
      return (await Promise.all(results)).join('\n');
    },
  });

function parse({ tokens }: CommandText) {
  const urls: string[] = [];
  const slashtags: string[] = [];
  const domains: string[] = [];
  for (const [index, token] of tokens.entries()) {
    // Slack may make a link of the domain, which leaves the @ on its own.
    const word = `${tokens[index - 1]?.text === '@' ? '@' : ''}${token.text}`.replace(/[.,;!?]+$/, '');
    if (/^@[\w-]+(\.[\w-]+)+$/.test(word) && !('id' in token)) domains.push(word.slice(1));
    else if (token.kind === 'link') urls.push(token.url);
    else if (/^~./.test(word)) slashtags.push(word.slice(1));
  }
  if (!urls.length) return undefined;
  if (urls.length > MOST_URLS) throw new UsageError(`That is ${urls.length} URLs; the most is ${MOST_URLS}.`);
  if (slashtags.length > urls.length) throw new UsageError('There are more slashtags than URLs.');
  if (domains.length > 1) throw new UsageError('Give one @domain at most.');
  return { urls, slashtags, domain: domains[0] };
}

/** The short URL, or why there is none. */
async function createLink(
  { apiKey, apiUrl = 'https://api.rebrandly.com' }: Rebrandly,
  destination: string,
  slashtag: string | undefined,
  domain: string | undefined,
): Promise<string> {
  const reply = await fetch(`${apiUrl}/v1/links`, {
    method: 'POST',
    headers: { apikey: apiKey, 'content-type': 'application/json' },
    body: JSON.stringify({ destination, slashtag, domain: domain && { fullName: domain } }),
    signal: AbortSignal.timeout(10_000),
  }).catch(() => undefined);
  if (!reply) return 'failed: Rebrandly did not answer';
  const body: Fault & { shortUrl?: string; errors?: Fault[] } = await reply.json().catch(() => ({}));
  if (reply.ok && body.shortUrl) return `https://${body.shortUrl}`;
  const { property, message = `HTTP ${reply.status}` } = { ...body, ...body.errors?.[0] };
  return `failed: ${message}${property ? ` (${property})` : ''}`;
}
