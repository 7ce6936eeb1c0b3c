// The call to Rebrandly's API that /shorten makes.

export interface Rebrandly {
  apiKey: string;
  apiUrl?: string;
}

interface Link {
  destination: string;
  slashtag?: string;
  domain?: string;
}

interface Fault {
  code?: string;
  property?: string;
  message?: string;
}

/** The short URL, or why there is none. */
export async function createLink(
  { apiKey, apiUrl = 'https://api.rebrandly.com' }: Rebrandly,
  { destination, slashtag, domain }: Link,
): Promise<string> {
  const reply = await fetch(`${apiUrl}/v1/links`, {
    method: 'POST',
    headers: { apikey: apiKey, 'content-type': 'application/json' },
    body: JSON.stringify({ destination, slashtag, domain: domain && { fullName: domain } }),
    signal: AbortSignal.timeout(10_000),
  }).catch(() => undefined);
  if (!reply)
    return "failed: Rebrandly did not answer. Try again in a few minutes. If it lasts, ask the owner to check the server's network.";
  const body: (Fault & { shortUrl?: string; errors?: Fault[] }) | null = await reply.json().catch(() => null);
  if (reply.ok && body?.shortUrl) return `https://${body.shortUrl}`;

  const fault = { ...body, ...body?.errors?.[0] };
  // Rebrandly's own words are shown, and might quote the request.
  const message = fault.message && String(fault.message).replaceAll(apiKey, '…').slice(0, 200);
  return `failed: ${explain(reply.status, { ...fault, message })}`;
}

function explain(status: number, { code = '', property, message }: Fault): string {
  if (status === 401)
    return 'Rebrandly refused the API key. Ask the owner to set REBRANDLY_API_KEY to a current one, and restart the server.';
  if (status === 429) return "Rebrandly's rate limit is reached. Wait a minute, and try again.";
  if (status >= 500) return `Rebrandly is down (HTTP ${status}). Try again in a few minutes.`;
  if (code === 'AlreadyExists') return 'Already exists. Choose another ~slashtag, or leave it out.';

  const isAboutInput = property === 'slashtag' || property === 'destination';
  // The refusal for a used-up plan has no documented code, so its words have to tell.
  const soundsLikeLimit = /limit|quota|plan\b|upgrade|exceed|maximum/i.test(`${code} ${message}`);
  if (status === 402 || (soundsLikeLimit && !isAboutInput))
    return "The Rebrandly plan's limit is reached. Ask the owner to upgrade the plan, or wait until it renews.";
  if (/^domain/.test(property ?? ''))
    return 'Rebrandly does not know that domain. Leave the @domain out, or ask the owner to add it to the account.';
  if (message && property) return `${message} (${property})`;
  const cause = message ? `Rebrandly says "${message}"` : `Rebrandly gave no link (HTTP ${status})`;
  return `${cause}. Ask the owner to check the account, REBRANDLY_API_KEY and REBRANDLY_API_URL.`;
}
