// Telegram's sendMessage, after core.telegram.org/bots/api and /bots/faq. How text is cleaned and how
// entities are found follows TDLib, on which the Bot API server runs. `parse_mode` is not imitated.
import { badGateway, faultOf, jsonIn, newPage, targetOf } from './common.js';

const secret = 'telegramSecret_0123456789-abcdefghi';
const token = `123456789:${secret}`;
const chat = '-1001234567890';
const error = (status, description, parameters) => ({
  status,
  body: { ok: false, error_code: status, description, ...(parameters && { parameters }) },
});
const bad = (why, parameters) => error(400, `Bad Request: ${why}`, parameters);
const unauthorized = error(401, 'Unauthorized');

const WORD = String.raw`\p{L}\p{N}_`;
const FOUND = new RegExp(
  [
    String.raw`(?<address>(?<![${WORD}])(?:[\w.+-]{1,64}@)?(?:https?://)?(?:[\p{L}\d-]{1,63}\.)+\p{L}{2,}` +
      String.raw`(?::\d+)?(?:[/?#][^\s<>"«»\u200b]*(?<![.:;,('?!]))?)`,
    String.raw`(?<![${WORD}])@\w{2,32}(?![${WORD}])`,
    String.raw`(?<![${WORD}/<>])/\w{1,64}(?:@\w{3,32})?(?![${WORD}/<>])`,
  ].join('|'),
  'gu',
);
/** Nothing is found inside these. Bold and the other styles do not have that effect. */
const OPAQUE = ['code', 'pre', 'text_link', 'text_mention'];

const cleaned = (text) =>
  text
    .replace(/[\r\u2028-\u202e]/g, '')
    .replace(/(?![\n\x7f-\x9f])\p{Cc}/gu, ' ')
    .replace(/^[ \n]+|[ \n]+$/g, '');

function refusal({ text, entities = [], parse_mode: mode }) {
  if (mode) return "can't parse entities";
  if (typeof text !== 'string' || !cleaned(text)) return 'message text is empty';
  if (!text.isWellFormed()) return 'strings must be encoded in UTF-8';
  // The docs do not name the unit, so this takes the stricter one.
  if (cleaned(text).length > 4096) return 'message is too long';
  const fits = ({ offset, length }) =>
    offset >= 0 && offset + length <= text.length && text.slice(offset, offset + length).isWellFormed();
  if (!entities.every(fits)) return "can't parse entities";
  return entities.map(({ url }) => url).join('').length > 9500 ? 'ENTITIES_TOO_LONG' : undefined;
}

/** A `/command` counts among the pings, because a tap on it sends it to the chat. */
function show({ text, entities = [] }) {
  const page = newPage();
  const opaque = entities.filter(({ type }) => OPAQUE.includes(type)).slice(0, 100);
  for (const { type, offset, length, url } of opaque) {
    if (type === 'text_link') page.link(text.slice(offset, offset + length), url);
    if (type === 'text_mention') page.ping(text.slice(offset, offset + length));
  }
  for (const { 0: found, index, groups } of text.matchAll(FOUND)) {
    if (opaque.some(({ offset, length }) => offset < index + found.length && index < offset + length))
      continue;
    if (groups.address) page.link(found, targetOf(found));
    else page.ping(found);
  }
  return page.showing(cleaned(text));
}

function receive(request) {
  const [, given] = decodeURIComponent(request.url.pathname).match(/^\/bot(\d+:[^/]+)\/sendMessage$/i) ?? [];
  if (given !== token) return { reply: given ? unauthorized : error(404, 'Not Found') };
  const body = jsonIn(request) ?? {};
  const why = refusal(body);
  if (why) return { reply: bad(why), overLimit: why };
  if (String(body.chat_id) !== chat) return { reply: bad('chat not found') };
  const shown = show(body);
  const result = { message_id: 1, date: 0, chat: { id: Number(chat), type: 'supergroup' }, text: shown.text };
  const dropped = body.entities?.length > 100 && { overLimit: 'entities past the 100th are dropped' };
  return { reply: { status: 200, body: { ok: true, result } }, shown, ...dropped };
}

const badRequests = (...reasons) => Object.fromEntries(reasons.map((why) => [why, bad(why)]));

export const telegram = {
  settings: (origin) => ({ kind: 'telegram', token, chat, url: origin }),
  secret,
  rate: { posts: 20, seconds: 60 },
  receive,
  replies: [
    ...faultOf('message', badRequests('message is too long', 'message text is empty', 'ENTITIES_TOO_LONG')),
    ...faultOf('destination', {
      'revoked token': unauthorized,
      'malformed token': error(404, 'Not Found'),
      blocked: error(403, 'Forbidden: bot was blocked by the user'),
      kicked: error(403, 'Forbidden: bot was kicked from the supergroup chat'),
      upgraded: bad('group chat was upgraded to a supergroup chat', { migrate_to_chat_id: -1009876543210 }),
      ...badRequests('chat not found', 'message thread not found', 'TOPIC_CLOSED', 'CHAT_WRITE_FORBIDDEN'),
      ...badRequests('not enough rights to send text messages to the chat'),
      ...badRequests('need administrator rights in the channel chat'),
    }),
    ...faultOf('passing', { 'server error': error(500, 'Internal Server Error'), 'bad gateway': badGateway }),
    {
      name: 'too many requests',
      reply: error(429, 'Too Many Requests: retry after 35', { retry_after: 35 }),
      fault: 'rate',
      retryAfterMs: 35_000,
    },
  ],
  dead: unauthorized,
};
