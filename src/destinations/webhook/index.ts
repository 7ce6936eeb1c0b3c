// JSON with the headers of Standard Webhooks, signed when the destination has a secret.
import * as z from 'zod';
import type { OutgoingMessage, Target } from '../carrier.js';
import { checkEncryption, postJson, requireUrl, urlSetting } from '../http.js';
import type { Kind } from '../kind.js';

const SECRET = /^(whsec_)?([A-Za-z0-9+/]{4})+([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;

export const webhook: Kind = {
  title: 'Webhook',
  settings: () => ({
    url: urlSetting(),
    secret: z
      .string()
      .regex(SECRET, 'must be whsec_ and a base64 key. Make one with: echo whsec_$(openssl rand -base64 24)')
      .optional()
      .describe('The whsec_ key that signs each post.'),
  }),
  needs: ['url', 'secret'],
  rate: 1,
  isForPrograms: true,
  checkSettings: requireUrl,
  carrier: ({ secret }) => ({ send: (message, target) => send(message as OutgoingMessage, target, secret) }),
  checkUrl: checkEncryption,
};

async function send(message: OutgoingMessage, target: Target, secret: string | undefined) {
  const body = JSON.stringify(message);
  const id = encodeURIComponent(message.id);
  const now = new Date();
  const headers: Record<string, string> = {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
  };
  if (secret) {
    const { Webhook } = await import('standardwebhooks');
    headers['webhook-signature'] = new Webhook(secret).sign(id, now, body);
  }
  return postJson(target, { body, headers }, () => undefined);
}
