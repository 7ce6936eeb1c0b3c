// Rocket.Chat's incoming integrations, after the server's source (RocketChat/Rocket.Chat). The text goes
// through its own parser, which takes seconds over a very long word. Attachments are not imitated.
import { parse } from '@rocket.chat/message-parser';
import { badGateway, DRAWN, faultOf, jsonIn, newPage } from './common.js';

const secret = 'rocketchatSecret0123456789abcdefghijklmnopqrstuv';
const path = `/hooks/0123456789abcdef01234567/${secret}`;
const error = (status, text) => ({ status, body: { success: false, error: text } });
const UNKNOWN = 'Invalid integration id or token provided.';
const tooLong = error(400, 'error-message-size-exceeded');
const noOverride = error(400, 'overriding destination channel is disabled for this integration');
const success = { status: 200, body: { success: true } };
const DEFAULTS = { colors: true, emoticons: true, katex: { parenthesisSyntax: true } };

function render(node, page) {
  const all = (nodes, gap) =>
    [nodes]
      .flat()
      .map((child) => render(child, page))
      .join(gap);
  switch (node.type) {
    case 'PLAIN_TEXT':
      return node.value;
    case 'LINE_BREAK':
      return '';
    case 'LINK':
    case 'IMAGE':
      return page.link(all(node.value.label, ''), node.value.src.value);
    case 'MENTION_USER':
      return page.ping(`@${node.value.value}`);
    case 'MENTION_CHANNEL':
      return `#${node.value.value}`;
    case 'EMOJI':
      return node.unicode ?? DRAWN;
    case 'COLOR':
    case 'INLINE_KATEX':
    case 'KATEX':
    case 'TIMESTAMP':
      return DRAWN;
    case 'CODE':
    case 'ORDERED_LIST':
    case 'QUOTE':
    case 'TASKS':
    case 'UNORDERED_LIST':
      return all(node.value, '\n');
    default:
      return all(node.value, '');
  }
}

function show(text) {
  const page = newPage();
  const blocks = parse(text, DEFAULTS);
  // The end of the line that closes a fence is parsed as a break, and is no blank line.
  const lines = blocks.filter(({ type }, at) => type !== 'LINE_BREAK' || blocks[at - 1]?.type !== 'CODE');
  const shown = page.showing(lines.map((block) => render(block, page)).join('\n'));
  // Newer servers notify whom the parser finds. Older ones drop the links and search the rest, code included.
  const searched = text.replace(/\[[^\]]*\]\([^)]+\)/g, '');
  for (const name of searched.match(/(?<![^\s>])@[\w.-]+/g) ?? [])
    if (!shown.pings.includes(name)) page.ping(name);
  return shown;
}

function receive(request) {
  if (request.url.pathname !== path) return { reply: error(400, UNKNOWN) };
  const body = jsonIn(request) ?? {};
  if (body.channel || body.roomId) return { reply: noOverride };
  const text = (body.text || body.msg || '').trim();
  if (!text) return { reply: success, overLimit: 'no text' };
  if (text.length > 5000) return { reply: tooLong, overLimit: 'more than 5,000 characters' };
  return { reply: success, shown: show(text) };
}

export const rocketchat = {
  settings: (origin) => ({ kind: 'rocketchat', url: origin + path }),
  secret,
  rate: { posts: 10, seconds: 60 },
  receive,
  replies: [
    ...faultOf('message', { 'too long': tooLong }),
    ...faultOf('destination', {
      'unknown integration': error(400, UNKNOWN),
      'unknown integration, on an older server': error(404, UNKNOWN),
      'the integration is disabled': error(503, 'Service Unavailable'),
      'unknown channel': error(400, 'invalid-channel'),
      'its user may not post': error(400, 'error-not-allowed'),
      'its script failed': error(400, 'error-running-script'),
    }),
    ...faultOf('passing', { 'bad gateway': badGateway }),
    {
      // There is no Retry-After.
      name: 'too many requests',
      reply: error(
        429,
        'Error, too many requests. Please slow down. You must wait 42 seconds before trying this endpoint again. [error-too-many-requests]',
      ),
      fault: 'rate',
      retryAfterMs: 42_000,
    },
  ],
  dead: error(400, UNKNOWN),
};
