import type { Reply } from '../../support/client/post.js';
import { excerpt } from '../../support/text/text.js';
import { fieldsOf, jsonSender, webhookKind, withoutSuccess } from '../http.js';
import type { Kind } from '../kind.js';
import { toMarkdown } from '../markdown.js';
import type { Outcome } from '../outcome.js';
import { type Page, pagedLayout, runsOfPage } from '../paging.js';

const PATH = /\/api\/v1\/external\/slack_incoming\/?$/;
/** Zulip cuts a message at 10,000 characters, and still answers with success. */
const LIMIT = 9900;

const layout = pagedLayout({
  longest: LIMIT,
  // This webhook reads Slack's markup, in which one star makes text bold, and takes `channel` for the topic.
  bodyOf: (pages) => ({
    text: pages.map((page) => toMarkdown(runsOfPage(page), '*')).join('\n\n'),
    channel: topicOf(pages),
  }),
  fits: ({ text }) => text.replaceAll('*', '**').length <= LIMIT,
});

function topicOf(pages: Page[]): string {
  const [title = '', ...others] = new Set(pages.map((page) => page.title));
  return others.length ? 'New messages' : excerpt(title, 60);
}

const ABOUT_THE_MESSAGE = /null bytes|too long|empty|malformed|render|invalid_(payload|blocks)|no_text/i;

function classify(reply: Reply): Outcome | undefined {
  const { ok, result, error, msg = error } = fieldsOf(reply.body);
  // Older servers say only the second.
  if (reply.status === 200 && (ok === true || result === 'success')) return { result: 'accepted' };
  if (reply.status === 400 && typeof msg === 'string' && !ABOUT_THE_MESSAGE.test(msg))
    return { result: 'held', reason: "HTTP 400: check the bot, and the URL's api_key and stream" };
  return withoutSuccess(reply, 'Zulip', '"ok"');
}

export const zulip: Kind = {
  ...webhookKind({
    service: 'Zulip',
    path: PATH,
    example: 'https://HOST/api/v1/external/slack_incoming?api_key=…&stream=…',
  }),
  rate: 1,
  passesForSlack: PATH,
  carrier: () => ({ layout, takesRaw: true, send: jsonSender(classify) }),
};
