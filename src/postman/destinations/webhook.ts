import { Webhook } from 'standardwebhooks';
import { type Carrier, type OutgoingMessage, postJson } from './carrier.js';

/** JSON with the headers of Standard Webhooks, signed when the destination has a secret. */
export const webhook: Carrier = {
  send(message, target) {
    const { secret } = target.destination;
    const body = JSON.stringify(message);
    const id = encodeURIComponent((message as OutgoingMessage).id);
    const now = new Date();
    const headers = {
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
      ...(secret && { 'webhook-signature': new Webhook(secret).sign(id, now, body) }),
    };
    return postJson(target, { body, headers }, () => undefined);
  },
};
