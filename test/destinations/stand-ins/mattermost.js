// Mattermost's incoming webhooks, after the server's source (mattermost/mattermost, `app/webhook.go` and
// `web/webhook.go`). `blocks` are ignored, and attachments are not imitated.
import { badGateway, faultOf, jsonIn, newPage } from './common.js';
import { mattermostMarkdown, mentionsIn } from './mattermost-markdown.js';

const secret = 'mattermostsecret0123456789';
const CODE_POINTS = 16_383;

const error = (status, name, message) => ({
  status,
  body: {
    id: `web.incoming_webhook.${name}.app_error`,
    message,
    request_id: 'r'.repeat(26),
    status_code: status,
  },
});
/** Newer servers keep the status of a failure and hide its reason, in words that quote the hook's id. */
const general = (status, id = secret) =>
  error(
    status,
    'general',
    `Failed to handle the payload of media type application/json for incoming webhook ${id}.`,
  );
const undecoded = error(400, 'decode', 'Failed to decode the payload of media type application/json.');

/** Slack's markup is replaced everywhere, in code too, and by older servers across lines. */
const fromSlack = (text) =>
  text
    .replace(/<!(channel|here|all)>/g, '@$1')
    .replace(/<@([a-z\d]+)>/gi, '@$1')
    .replace(/<(?<url>[^<|]+)\|(?<label>[^>]+)>/g, '[$<label>]($<url>)');

function receive(request) {
  const [, id] = request.url.pathname.match(/^\/hooks\/([a-z\d]+)$/i) ?? [];
  if (!id) return { reply: { status: 404, body: { id: 'api.context.404.app_error', status_code: 404 } } };
  const body = jsonIn(request);
  if (!body) return { reply: undecoded, overLimit: 'the body is not JSON' };
  if (id !== secret) return { reply: general(400, id) };
  if (typeof body.text !== 'string' || !body.text) return { reply: general(400), overLimit: 'no text' };

  const characters = [...fromSlack(body.text.toWellFormed())];
  const page = newPage();
  const posts = [];
  while (characters.length) {
    const post = characters.splice(0, CODE_POINTS).join('');
    for (const name of mentionsIn(post)) page.ping(name);
    posts.push(mattermostMarkdown(post, body.props?.unsafe_links ? { link: String } : page));
  }
  return {
    reply: { status: 200, body: 'ok', headers: { 'content-type': 'text/plain' } },
    shown: page.showing(posts.join('\n')),
    ...(posts.length > 1 && { overLimit: 'split after 16,383 code points' }),
  };
}

export const mattermost = {
  settings: (origin) => ({ kind: 'mattermost', url: `${origin}/hooks/${secret}` }),
  secret,
  // The default for one address, where the administrator has switched rate limiting on.
  rate: { posts: 10, seconds: 1 },
  receive,
  replies: [
    ...faultOf('message', { 'not JSON': undecoded, 'no text': error(400, 'text', 'No text specified.') }),
    ...faultOf('destination', {
      'unknown hook': error(400, 'invalid', 'Invalid webhook.'),
      'unknown hook, on a newer server': general(400),
      'webhooks are off': error(501, 'disabled', 'Incoming webhooks have been disabled by the system admin.'),
      'webhooks are off, on a newer server': general(501),
      'unknown channel': error(404, 'channel', "Couldn't find the channel."),
      'locked to another channel': error(403, 'channel_locked', 'Not permitted to post to this channel.'),
      'the owner left the channel': error(403, 'permissions', 'Inappropriate channel permissions.'),
    }),
    ...faultOf('passing', { 'the post was not saved': general(500), 'bad gateway': badGateway }),
    {
      name: 'limit exceeded',
      reply: { status: 429, body: 'limit exceeded\n', headers: { 'retry-after': '1' } },
      fault: 'rate',
      retryAfterMs: 1000,
    },
  ],
  dead: general(400),
};
