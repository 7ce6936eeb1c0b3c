import { isRecord, parseJson } from '../../support/json.js';
import type { Reply } from '../../support/post.js';
import type { Target } from '../carrier.js';
import { postJson } from '../http.js';
import type { Outcome } from '../outcome.js';

const DEAD_HOOK = new Map<unknown, string>([
  [10003, 'unknown channel'],
  [10015, 'unknown webhook'],
  [50027, 'invalid webhook token'],
]);

function classify({ status, body }: Reply): Outcome | undefined {
  const json = parseJson(body);
  const { code, retry_after: seconds } = isRecord(json) ? json : ({} as Record<string, unknown>);
  if (DEAD_HOOK.has(code))
    return { result: 'held', certain: true, reason: `${DEAD_HOOK.get(code)} (${code})` };
  if (status === 429 && typeof seconds === 'number') {
    return { result: 'rate-limited', reason: 'HTTP 429', retryAfterMs: Math.ceil(seconds * 1000) };
  }
  if (status < 300 && body.trimStart().startsWith('<')) {
    return {
      result: 'held',
      reason: `HTTP ${status} with a web page, so the URL is not a Discord webhook's`,
    };
  }
  return undefined;
}

export function postToDiscord(body: object, target: Target): Promise<Outcome> {
  // Without `wait`, Discord answers before it has saved the message.
  const url = new URL(target.url ?? '');
  url.searchParams.set('wait', 'true');
  return postJson({ ...target, url: url.href }, { body: JSON.stringify(body) }, classify);
}
