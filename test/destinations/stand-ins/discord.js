// Discord's webhooks, after its API docs (discord/discord-api-docs): webhooks, embeds and error codes.
import { discordRefuses } from '../../support/limits.js';
import { badGateway, faultOf, jsonIn, newPage } from './common.js';
import { discordMarkdown } from './discord-markdown.js';

const secret = 'discordSecret_0123456789-abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQ';
const hook = '100000000000000001';
const error = (status, code, message) => ({ status, body: { message, code } });
const unknownHook = error(404, 10015, 'Unknown Webhook');
const wrongToken = error(401, 50027, 'Invalid Webhook Token');
const invalid = error(400, 50035, 'Invalid Form Body');
const noThread = error(400, 220001, 'Webhooks posted to forum channels must have a thread_name or thread_id');
const twoThreads = error(
  400,
  220002,
  'Webhooks posted to forum channels cannot have both a thread_name and thread_id',
);
const noForum = error(400, 220003, 'Webhooks can only create threads in forum channels');

function limitBroken({ url, headers, bytes }, body) {
  if (!url.pathname.startsWith('/api/v10/')) return 'the URL does not ask for version 10';
  if (!/^DiscordBot \(\S+, \S+\)/.test(headers['user-agent'])) return 'the User-Agent is of another form';
  if (!body) return 'the body is not JSON';
  if (bytes.length > 9000) return 'more than 9,000 bytes';
  const { embeds = [], thread_name: thread } = body;
  if (thread !== undefined && (!thread.trim() || thread.length > 100)) return 'thread_name is not 1 to 100';
  const fits = ({ name, value }) => name && value && name.length <= 256 && value.length <= 1024;
  if (embeds.some(({ fields = [] }) => fields.length > 25 || !fields.every(fits))) return 'embed fields';
  const size = embeds.flatMap((embed) => partsOf(embed, String, String)).join('').length;
  return discordRefuses(body) || size > 6000 ? 'no text, or too much' : undefined;
}

function partsOf({ author, title = '', description = '', fields = [], footer }, asTitle, asText) {
  const pairs = fields.flatMap(({ name, value }) => [asTitle(name), asText(value)]);
  return [author?.name, asTitle(title), asText(description), ...pairs, footer?.text];
}

function show({ content = '', embeds = [], allowed_mentions: allowed, thread_name: thread }) {
  const page = newPage();
  // Only `content` pings, and a backslash does not prevent it.
  const kinds = { everyone: /@(?:everyone|here)/g, users: /<@!?\d+>/g, roles: /<@&\d+>/g };
  for (const kind of allowed ? (allowed.parse ?? []) : Object.keys(kinds))
    for (const name of content.match(kinds[kind]) ?? []) page.ping(name);
  const asText = (text) => discordMarkdown(text, page);
  const asTitle = (text) => discordMarkdown(text, page, { isTitle: true });
  const parts = [asText(content), ...embeds.flatMap((embed) => partsOf(embed, asTitle, asText))];
  for (const { title, url } of embeds) if (title && url) page.link(title, url);
  return { ...page.showing(parts.filter(Boolean).join('\n')), ...(thread && { thread }) };
}

function receive(request, isForum) {
  const { pathname, searchParams } = request.url;
  const [, id, token] = pathname.match(/^\/api(?:\/v\d+)?\/webhooks\/(\d+)\/([^/]+)$/) ?? [];
  if (id !== hook) return { reply: unknownHook };
  if (token !== secret) return { reply: wrongToken };
  const body = jsonIn(request);
  const overLimit = limitBroken(request, body);
  if (overLimit) return { reply: invalid, overLimit };
  if (body.thread_name && !isForum) return { reply: noForum };
  if (isForum && !body.thread_name === !searchParams.has('thread_id'))
    return { reply: body.thread_name ? twoThreads : noThread };
  const saved = { status: 200, body: { id: '300000000000000001', channel_id: '200000000000000001' } };
  return {
    reply: searchParams.get('wait') === 'true' ? saved : { status: 204, body: '' },
    shown: show(body),
  };
}

export const discord = {
  settings: (origin) => ({ kind: 'discord', url: `${origin}/api/webhooks/${hook}/${secret}` }),
  secret,
  // Discord publishes no number. This is the reported limit of a webhook.
  rate: { posts: 5, seconds: 2 },
  receive: (request) => receive(request, false),
  replies: [
    ...faultOf('message', {
      'invalid form body': invalid,
      'empty message': error(400, 50006, 'Cannot send an empty message'),
      'too large': error(413, 40005, 'Request entity too large'),
      'harmful link': error(400, 240000, 'Message blocked by harmful links filter'),
    }),
    ...faultOf('destination', {
      'unknown webhook': unknownHook,
      'wrong token': wrongToken,
      'unknown thread': error(400, 10003, 'Unknown Channel'),
      'a forum, and no thread': noThread,
      'two threads': twoThreads,
      'a thread name, and no forum': noForum,
    }),
    ...faultOf('passing', {
      'server error': error(500, 0, '500: Internal Server Error'),
      'bad gateway': badGateway,
    }),
    {
      name: 'rate limited',
      reply: {
        status: 429,
        body: { message: 'You are being rate limited.', retry_after: 2.5, global: false },
      },
      fault: 'rate',
      retryAfterMs: 2500,
    },
  ],
  dead: unknownHook,
};

export const discordForum = { ...discord, receive: (request) => receive(request, true) };
