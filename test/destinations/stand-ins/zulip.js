// Zulip's Slack-compatible webhook, after the server's source (zulip/zulip, `webhooks/slack_incoming`).
// Blocks and attachments are not imitated.
import { badGateway, faultOf, jsonIn, newPage } from './common.js';
import { zulipMarkdown } from './zulip-markdown.js';

const secret = 'zulipSecret0123456789abcdefghijk';
const path = '/api/v1/external/slack_incoming';
const error = (status, code, msg, more) => ({ status, body: { result: 'error', msg, code, ...more } });
const wrongKey = error(401, 'INVALID_API_KEY', 'Invalid API key');
const NUL = 'Message must not contain null bytes';
const TRUNCATED = '\n[message truncated]';

// Both versions turn Slack's markup into Zulip's everywhere, in code too.
const MARKS = { '*': '**', '~': '~~', _: '*' };

function rewriteCurrent(source) {
  let text = source
    .replace(
      /<((?:(?:https?|ftp):\/\/)?[a-z\d][a-z\d.-]*\.[a-z]{2,}(?::\d+)?(?:\/[^>|]*)?)(?:\|([^>]*))?>/g,
      (_, url, label) => (label === undefined ? url : `[${label}](${url})`),
    )
    .replace(/<((?:mailto:)?[\w.-]+@[\w.-]+\.\w+)(?:\|[\w.-]+@[\w.-]+)?>/g, '$1');
  for (const [from, to] of Object.entries(MARKS)) {
    const edge = (unless) => String.raw`(?![${from}\x60@\\${unless}])[\p{P}\p{S}\p{Zs}]`;
    const before = edge(String.raw`\p{Pe}\p{Pf}`);
    const after = edge(String.raw`\p{Ps}\p{Pi}`);
    const span = new RegExp(`(^|\n|${before})[${from}]([^${from}]+)[${from}](?=$|\n|${after})`, 'gu');
    text = text.replace(span, `$1${to}$2${to}`);
  }
  return text;
}

function rewriteOld(source) {
  let text = source.replace(/<(\w+:\/\/.*?)\|(.*?)>/g, '[$2]($1)');
  for (const from of '*_') {
    const word = String.raw`[\p{L}\p{N}_]`;
    const span = String.raw`(?<!${word})[${from}](?!\s)([^${from}\n]+)(?<!\s)[${from}](?!${word})`;
    text = text.replace(new RegExp(span, 'gu'), `${MARKS[from]}$1${MARKS[from]}`);
  }
  return text;
}

function receive(request, isOld) {
  const { pathname, searchParams } = request.url;
  if (pathname !== path) return { reply: { status: 404, body: 'Not found' } };
  if (searchParams.get('api_key') !== secret) return { reply: wrongKey };
  const refuse = (why) => ({
    reply: isOld ? error(400, 'BAD_REQUEST', why) : { status: 400, body: { ok: false, error: why } },
    overLimit: why,
  });
  const body = jsonIn(request);
  if (!body || !(body.text ?? '').isWellFormed()) return refuse('Malformed JSON');
  const reply = { status: 200, body: { result: 'success', msg: '', ...(!isOld && { ok: true }) } };
  const text = (isOld ? rewriteOld : rewriteCurrent)((body.text ?? '').trim());
  if (!text || body.blocks || body.attachments) return { reply, overLimit: 'not a post of text alone' };
  if (text.includes('\0')) return refuse(NUL);
  // A channel that does not exist is reported to the bot's owner only.
  if (searchParams.get('stream') !== 'website') return { reply };

  const characters = [...text];
  const isCut = characters.length > 10_000;
  const kept = isCut ? characters.slice(0, 10_000 - TRUNCATED.length).join('') + TRUNCATED : text;
  const topic = [...(searchParams.get('topic') ?? body.channel?.replace(/^[#@]/, '') ?? '(no topic)')];
  const thread = topic.length > 60 ? `${topic.slice(0, 57).join('')}...` : topic.join('');
  const page = newPage();
  const shown = { ...page.showing(zulipMarkdown(kept, page)), thread };
  return { reply, shown, ...(isCut && { overLimit: 'cut at 10,000 code points' }) };
}

export const zulip = {
  settings: (origin) => ({ kind: 'zulip', url: `${origin}${path}?api_key=${secret}&stream=website` }),
  secret,
  rate: { posts: 200, seconds: 60 },
  receive: (request) => receive(request, false),
  replies: [
    ...faultOf('message', {
      'a null byte': { status: 400, body: { ok: false, error: NUL } },
      'a null byte, on an older server': error(400, 'BAD_REQUEST', NUL),
    }),
    ...faultOf('destination', {
      'wrong key': wrongKey,
      'no key': error(400, 'REQUEST_VARIABLE_MISSING', "Missing 'api_key' argument", { var_name: 'api_key' }),
      'the bot is deactivated': error(401, 'USER_DEACTIVATED', 'Account is deactivated'),
      'the organization is deactivated': error(
        401,
        'REALM_DEACTIVATED',
        'This organization has been deactivated',
      ),
      'another organization': error(400, 'BAD_REQUEST', 'Account is not associated with this subdomain'),
      'a private channel': {
        status: 400,
        body: { ok: false, error: "Not authorized to send to channel 'website'" },
      },
    }),
    ...faultOf('passing', { 'bad gateway': badGateway }),
    {
      name: 'rate limit hit',
      reply: {
        ...error(429, 'RATE_LIMIT_HIT', 'API usage exceeded rate limit', { 'retry-after': 28 }),
        headers: { 'retry-after': '28' },
      },
      fault: 'rate',
      retryAfterMs: 28_000,
    },
  ],
  dead: wrongKey,
};

/** A server from before this webhook shared its conversion with the Slack importer and answered `ok`. */
export const zulipOld = { ...zulip, receive: (request) => receive(request, true) };
