import { startHttp } from './http.js';
import { discordRefuses, shownIn, slackRefusal } from './limits.js';

/**
 * A stand-in for Slack's incoming webhooks and `response_url`, for Discord's webhooks and for a plain one.
 *
 * - `reply(request)` may answer in its place; 'lost' accepts the post and then drops the connection.
 * - `rate` is the posts a second that each hook allows.
 * - `requests` has everything that came, and `posts` what was accepted.
 */
export async function startSlack() {
  const lastAt = new Map();
  const slack = { requests: [], posts: [], overLimits: [], rate: 0, reply: undefined };

  function judge({ url, body, hook, at }) {
    if (url.pathname.startsWith('/plain/')) return { status: 204 };
    const discord = /^\/api\/(v10\/)?webhooks\//.test(url.pathname);
    const refusal = discord
      ? discordRefuses(body) && { code: 50035, message: 'Invalid Form Body' }
      : slackRefusal(body);
    if (refusal) {
      slack.overLimits.push(refusal);
      return { status: 400, body: refusal };
    }
    if (slack.rate && at - (lastAt.get(hook) ?? 0) < 1000 / slack.rate) {
      return { status: 429, body: 'rate_limited', headers: { 'retry-after': '1' } };
    }
    lastAt.set(hook, at);
    if (url.pathname.startsWith('/response/') && slack.to(hook).length >= 5)
      return { status: 404, body: 'used_url' };
    return discord ? { body: { id: '1' } } : { body: 'ok' };
  }

  const server = await startHttp(async (request) => {
    const body = request.headers['content-type'] === 'application/json' ? JSON.parse(request.raw) : {};
    Object.assign(request, { body, hook: request.url.pathname.split('/').at(-1), text: shownIn(body) });
    slack.requests.push(request);
    const scripted = await slack.reply?.(request);
    if (scripted && scripted !== 'lost') {
      request.status = scripted.status ?? scripted;
      return scripted;
    }
    const verdict = judge(request);
    request.status = verdict.status ?? 200;
    request.lost = scripted === 'lost';
    if (request.status < 300) slack.posts.push(request);
    return scripted ? 'reset' : verdict;
  });

  return Object.assign(slack, server, {
    url: (hook) => `${server.origin}/services/T0/B0/${hook}`,
    discordUrl: (hook) => `${server.origin}/api/webhooks/1/${hook}`,
    plainUrl: (hook) => `${server.origin}/plain/${hook}`,
    to: (hook) => slack.posts.filter((post) => post.hook === hook),
    /** How many accepted posts hold the text. */
    count: (text, hook) =>
      (hook ? slack.to(hook) : slack.posts).filter(({ raw }) => raw.includes(text)).length,
  });
}
