import type { Reply } from '../../support/client/post.js';
import { fieldsOf, jsonSender, saysOk, webhookKind, withoutSuccess } from '../http.js';
import type { Kind } from '../kind.js';
import { toMarkdown } from '../markdown.js';
import { type Outcome, surelyHeld } from '../outcome.js';
import { pagedLayout, runsOfPage } from '../paging.js';

const PATH = /\/hooks\/[a-z\d]{26}\/?$/;
/** At 16,383 characters, Mattermost splits a post wherever that falls. */
const LIMIT = 16_000;

const layout = pagedLayout({
  longest: LIMIT,
  bodyOf: (pages) => ({
    text: pages.map((page) => toMarkdown(runsOfPage(page), '**')).join('\n\n---\n\n'),
  }),
  fits: ({ text }) => text.length <= LIMIT,
});

/** An error's `message` quotes the hook's id, so only its `id` is read. */
function classify(reply: Reply): Outcome | undefined {
  const { status, body } = reply;
  if (saysOk(reply)) return { result: 'accepted' };
  if (status === 501) return surelyHeld('incoming webhooks are switched off (HTTP 501)');
  const [, error] = /^web\.incoming_webhook\.(\w+)\.app_error$/.exec(String(fieldsOf(body).id)) ?? [];
  if (status === 400 && error === 'invalid') return surelyHeld('unknown webhook (HTTP 400)');
  // Newer servers give this one answer to an unknown hook and to a bad body.
  if (status === 400 && error === 'general')
    return { result: 'held', reason: 'probably an unknown webhook (HTTP 400)' };
  return withoutSuccess(reply, 'Mattermost', '"ok"');
}

export const mattermost: Kind = {
  ...webhookKind({ service: 'Mattermost', path: PATH, example: 'https://HOST/hooks/…' }),
  rate: 1,
  passesForSlack: PATH,
  carrier: () => ({ layout, takesRaw: true, send: jsonSender(classify) }),
};
