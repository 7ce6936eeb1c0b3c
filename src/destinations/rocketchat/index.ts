import { SECOND } from '../../support/duration.js';
import type { Reply } from '../../support/post.js';
import { fieldsOf, jsonSender, webhookKind, withoutSuccess } from '../http.js';
import type { Kind } from '../kind.js';
import type { Outcome } from '../outcome.js';
import { rocketchatLayout } from './layout.js';

function classify(reply: Reply): Outcome | undefined {
  const { status } = reply;
  const { success, error = '' } = fieldsOf(reply.body);
  if (status === 200 && success === true) return { result: 'accepted' };
  if (status === 429) {
    // There is no Retry-After.
    const [, seconds] = /wait (\d+) seconds/.exec(String(error)) ?? [];
    return seconds
      ? { result: 'rate-limited', reason: 'HTTP 429', retryAfterMs: Number(seconds) * SECOND }
      : undefined;
  }
  if (success === false && status === 503)
    return { result: 'held', certain: true, reason: 'the integration is disabled (HTTP 503)' };
  if (success === false && status === 400 && !/size|too.long|invalid.message/i.test(String(error))) {
    const named = /^[a-z]+([_-][a-z]+){1,5}$/.test(String(error))
      ? error
      : 'check the integration and its URL';
    return { result: 'held', reason: `HTTP 400: ${named}` };
  }
  return withoutSuccess(reply, 'Rocket.Chat', '"success"');
}

export const rocketchat: Kind = {
  ...webhookKind({
    service: 'Rocket.Chat',
    path: /\/hooks\/\w+\/[^/]+\/?$/,
    example: 'https://HOST/hooks/…/…',
  }),
  // A server allows ten calls a minute, unless its administrator has raised that.
  rate: 0.15,
  // Its ids have 17 or 24 characters. With a shorter one, the URL may be any proxy's.
  passesForSlack: /\/hooks\/[A-Za-z\d]{17,24}\/[^/]+\/?$/,
  carrier: () => ({ layout: rocketchatLayout, takesRaw: true, send: jsonSender(classify) }),
};
