// Services that sign their webhooks. Where one has a library that signs, that library does it here.
import { createHmac, randomUUID } from 'node:crypto';
import { sign } from '@octokit/webhooks-methods';
import { Webhook } from 'standardwebhooks';
import Stripe from 'stripe';
import { post, setUpRelay } from './relay.js';

export const SECRET = 'whsec_dGhlIHNlY3JldCBvZiB0aGUgdGVzdHM=';
export const OTHER_SECRET = 'whsec_YW5vdGhlciBzZWNyZXQgZW50aXJlbHk=';

const seconds = (ms) => Math.floor(ms / 1000);
const hmacOf = (secret, body, encoding) => createHmac('sha256', secret).update(body).digest(encoding);

const standardAs =
  (prefix) =>
  ({ secret, body, id, at }) => ({
    [`${prefix}-id`]: id,
    [`${prefix}-timestamp`]: String(seconds(at)),
    [`${prefix}-signature`]: new Webhook(secret).sign(id, new Date(at), body),
  });

/** `proof` is the header that has the signature. Some senders name an event's id and kind only in its body. */
export const SENDERS = {
  github: {
    source: { verify: 'github' },
    proof: 'x-hub-signature-256',
    headers: async ({ secret, body, id, kind }) => ({
      'x-hub-signature-256': await sign(secret, body),
      'x-github-delivery': id,
      'x-github-event': kind,
    }),
  },
  stripe: {
    source: { verify: 'stripe' },
    proof: 'stripe-signature',
    signsTime: true,
    headers: ({ secret, body: payload, at }) => ({
      'stripe-signature': Stripe.webhooks.generateTestHeaderString({
        payload,
        secret,
        timestamp: seconds(at),
      }),
    }),
  },
  shopify: {
    source: { verify: 'shopify' },
    proof: 'x-shopify-hmac-sha256',
    headers: ({ secret, body, id, kind }) => ({
      'x-shopify-hmac-sha256': hmacOf(secret, body, 'base64'),
      'x-shopify-webhook-id': id,
      'x-shopify-topic': kind,
    }),
  },
  standard: {
    source: { verify: 'standard' },
    proof: 'webhook-signature',
    signsTime: true,
    headers: standardAs('webhook'),
  },
  svix: {
    source: { verify: 'standard' },
    proof: 'svix-signature',
    signsTime: true,
    headers: standardAs('svix'),
  },
  hex: {
    source: { verify: 'hmac', header: 'X-Signature' },
    proof: 'x-signature',
    headers: ({ secret, body, id }) => ({
      'x-signature': hmacOf(secret, body, 'hex').toUpperCase(),
      'idempotency-key': id,
    }),
  },
  base64: {
    source: { verify: 'hmac', header: 'X-Sig', encoding: 'base64', idHeader: 'X-Id', kindHeader: 'X-Topic' },
    proof: 'x-sig',
    headers: ({ secret, body, id, kind }) => ({
      'x-sig': `sha256=${hmacOf(secret, body, 'base64')}`,
      'x-id': id,
      'x-topic': kind,
    }),
  },
  gitlab: {
    source: { verify: 'token', header: 'X-Gitlab-Token' },
    proof: 'x-gitlab-token',
    signsNothing: true,
    headers: ({ secret, id }) => ({ 'x-gitlab-token': secret, 'idempotency-key': id }),
  },
  bearer: {
    source: { verify: 'token', header: 'Authorization' },
    proof: 'authorization',
    signsNothing: true,
    headers: ({ secret, id }) => ({ authorization: `Bearer ${secret}`, 'idempotency-key': id }),
  },
};

/** A request's `body` and `headers`. Without `body`, it is the `event` with its id and kind. */
export async function signedBy(sender, given = {}) {
  const { secret = SECRET, id = randomUUID(), kind = 'order.paid', at = Date.now(), event } = given;
  const { body = JSON.stringify({ id, type: kind, ...event }, null, 2) } = given;
  const own = await SENDERS[sender].headers({ secret, body, id, kind, at });
  return { body, headers: { 'content-type': 'application/json', ...own, ...given.headers } };
}

export const sourceOf = (sender, more) => ({ ...SENDERS[sender].source, secret: SECRET, ...more });

/** A relay whose type `shop` takes that sender's events. `settings` may be a function of the stand-in for Slack. */
export async function setUpSource(kind, sender, { source, ...type } = {}, settings = {}) {
  const world = await setUpRelay(kind, (slack) => {
    const own = typeof settings === 'function' ? settings(slack) : settings;
    return { ...own, types: { shop: { ...type, source: sourceOf(sender, source) }, ...own.types } };
  });
  const postEvent = ({ body, headers }) => post(`${world.url}/in/shop`, body, headers);
  const signAndPost = async (given) => postEvent(await signedBy(sender, given));
  return Object.assign(world, {
    postEvent,
    signAndPost,
    /** Posts, and gives the message that was stored. */
    async storedEvent(given) {
      const reply = await signAndPost(given);
      if (reply.status !== 202) throw new Error(`${reply.status}: ${reply.text}`);
      return world.get(reply.json.id);
    },
  });
}

/** Hands a signed request to a relay that has no socket. */
export function handTo(relay, { body, headers }, type = 'shop') {
  const request = new Request(`http://relay.example/in/${type}`, { method: 'POST', body, headers });
  return relay.fetch(request, { ip: '203.0.113.7' });
}
