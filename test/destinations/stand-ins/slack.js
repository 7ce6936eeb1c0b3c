// Slack's incoming webhooks, after docs.slack.dev (webhooks, mrkdwn, Block Kit) and the types of its SDK.
import { slackRefusal } from '../../support/limits.js';
import { badGateway, DRAWN, faultOf, jsonIn, newPage, scan } from './common.js';

const secret = 'slackSecret0123456789abc';
const path = `/services/T0000000000/B0000000000/${secret}`;
const error = (status, body) => ({ status, body });
const unescaped = (text) => text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');

function mrkdwn(source, page, findsNames) {
  return scan(source, [
    [/<!date\^[^|>]+(?:\|([^>]*))?>/y, (_, fallback = DRAWN) => unescaped(fallback)],
    [/<[@!][^>]+>/y, page.ping],
    [/<#[^>]+>/y, () => DRAWN],
    [/<([^\s|>]+)(?:\|([^>]*))?>/y, (_, url, text = url) => page.link(unescaped(text), unescaped(url))],
    [/&(?:lt|gt|amp);/y, unescaped],
    [/(?<!\w)@\w[\w.-]*/y, (name) => (findsNames ? page.ping(name) : name)],
    [/```([\s\S]+?)```|`([^`\n]+)`/y, (_, block, span) => unescaped(block ?? span)],
    [/(?<!\w)([*_~])(?=\S)(.+?)\1(?!\w)/y, (_, _mark, inner) => mrkdwn(inner, page, findsNames)],
  ]);
}

function render(node, page) {
  const all = (nodes, gap) => nodes.flatMap((child) => (child ? render(child, page) : [])).join(gap);
  switch (node.type) {
    case 'text':
    case 'plain_text':
      return node.text;
    case 'mrkdwn':
      return mrkdwn(node.text, page, !node.verbatim);
    case 'link':
      return page.link(node.text ?? node.url, node.url);
    case 'user':
    case 'usergroup':
    case 'broadcast':
      return page.ping(`@${node.user_id ?? node.usergroup_id ?? node.range}`);
    case 'channel':
    case 'date':
    case 'emoji':
      return node.fallback ?? DRAWN;
    case 'button':
      return node.url ? page.link(node.text.text, node.url) : node.text.text;
    case 'context':
    case 'actions':
      return all(node.elements, ' ');
    case 'rich_text_section':
    case 'rich_text_quote':
    case 'rich_text_preformatted':
      return all(node.elements, '');
    default:
      return all([node.text, ...(node.fields ?? []), ...(node.elements ?? []), node.accessory], '\n');
  }
}

function receive(request) {
  if (request.url.pathname !== path) return { reply: error(403, 'invalid_token') };
  const body = jsonIn(request);
  const refusal = slackRefusal(body);
  if (refusal) return { reply: error(400, refusal), overLimit: refusal };

  const page = newPage();
  const isLiteral = body.mrkdwn === false && !body.text.includes('<');
  const line = isLiteral
    ? unescaped(body.text)
    : mrkdwn(body.text ?? '', body.blocks ? { ...page, link: String } : page, body.link_names);
  const shown = page.showing(body.blocks ? render({ elements: body.blocks }, page) : line);
  // 3,000 is the limit of the other URLs in Block Kit; a link element has none of its own in the docs.
  if (shown.links.some(({ url }) => !url || url.length > 3000 || /\s/.test(url)))
    return { reply: error(400, 'invalid_blocks'), overLimit: 'a link has no usable URL' };
  return { reply: { status: 200, body: 'ok' }, shown };
}

const tokens = (statuses) =>
  Object.fromEntries(Object.entries(statuses).map(([token, status]) => [token, error(status, token)]));

export const slack = {
  settings: (origin) => ({ kind: 'slack', url: origin + path }),
  secret,
  rate: { posts: 1, seconds: 1 },
  receive,
  replies: [
    ...faultOf('message', tokens({ invalid_payload: 400, no_text: 400, invalid_blocks: 400 })),
    ...faultOf('destination', {
      ...tokens({ user_not_found: 400, invalid_token: 403, action_prohibited: 403 }),
      ...tokens({ no_service: 404, no_team: 404, channel_not_found: 404, channel_is_archived: 410 }),
      'invalid_token as a 400': error(400, 'invalid_token'),
      'a malformed URL': { status: 302, body: '', headers: { location: '/' } },
    }),
    ...faultOf('passing', { rollup_error: error(500, 'rollup_error'), 'bad gateway': badGateway }),
    {
      name: 'rate_limited',
      reply: { ...error(429, 'rate_limited'), headers: { 'retry-after': '30' } },
      fault: 'rate',
      retryAfterMs: 30_000,
    },
  ],
  dead: error(404, 'no_service'),
};
