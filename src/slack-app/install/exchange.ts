import * as z from 'zod';
import type { Config } from '../../config/config.js';
import type { Network } from '../../support/client/network.js';
import { basicAuth, post } from '../../support/client/post.js';
import { parseJson } from '../../support/text/json.js';
import { isHttpUrl } from '../../support/url.js';

export interface SlackClient {
  config: Config;
  slackOrigin: string;
  network: Network;
}

export const EXCHANGE_TIMEOUT = 10_000;

const grant = z.object({
  ok: z.literal(true),
  team: z.object({ name: z.string().optional() }).nullish(),
  incoming_webhook: z.object({ url: z.string().refine(isHttpUrl), channel: z.string().default('a channel') }),
});

/** What Slack granted for a code, or why it did not. */
export async function exchange({ config, slackOrigin, network }: SlackClient, code: string, baseUrl: string) {
  const { slackClientId = '', slackClientSecret = '' } = config.env;
  const authorization = basicAuth(slackClientId, slackClientSecret);
  const reply = await post(`${slackOrigin}/api/oauth.v2.access`, {
    body: new URLSearchParams({ code, redirect_uri: `${baseUrl}/slack/oauth` }).toString(),
    headers: { 'content-type': 'application/x-www-form-urlencoded', authorization },
    timeout: EXCHANGE_TIMEOUT,
    network,
  });
  if (reply.status === undefined) return reply.reason;
  const json = parseJson(reply.body);
  const error = z.object({ error: z.string() }).safeParse(json).data?.error;
  return grant.safeParse(json).data ?? error ?? `HTTP ${reply.status} without a webhook`;
}
