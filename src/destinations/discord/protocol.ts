import type { Reply } from '../../support/client/post.js';
import { version } from '../../support/version.js';
import type { Carrier, Target } from '../carrier.js';
import { fieldsOf, postJson, rateLimitedFor, webPageIn } from '../http.js';
import { type Outcome, surelyHeld } from '../outcome.js';
import type { DiscordBody } from './layout.js';

export const WEBHOOK_PATH = /^\/api\/(?:v\d+\/)?(webhooks\/\d+\/(?!slack\/?$)[\w-]+)(?:\/slack)?\/?$/;

const UNKNOWN_CHANNEL = 10003;
const NEEDS_THREAD = 220001;
const IS_NO_FORUM = 220003;

const OF_THE_DESTINATION = new Map<unknown, string>([
  [UNKNOWN_CHANNEL, 'unknown channel'],
  [10015, 'unknown webhook'],
  [50027, 'invalid webhook token'],
  [40067, "the forum requires a tag; switch that off, or add ?thread_id= and a post's id to the URL"],
  [160005, 'the thread is locked'],
  [NEEDS_THREAD, "the channel is a forum; add ?thread_id= and a post's id to the URL"],
  [220002, 'a thread was both named and given by its id'],
  [IS_NO_FORUM, 'the channel is no forum'],
]);

function classify(reply: Reply): Outcome | undefined {
  const { status, body } = reply;
  const { code, retry_after: seconds } = fieldsOf(body);
  if (OF_THE_DESTINATION.has(code)) return surelyHeld(`${OF_THE_DESTINATION.get(code)} (${code})`);
  if (status === 429 && typeof seconds === 'number') return rateLimitedFor(seconds);
  return webPageIn(reply, 'a Discord webhook');
}

/** Gives the reply's keys besides its class. */
async function post(body: object, target: Target) {
  // Discord asks for this form. Hookpost has no site of its own to name.
  const headers = { 'user-agent': `DiscordBot (https://hookpost.invalid, ${version()})` };
  let fields: Record<string, unknown> = {};
  const outcome = await postJson(target, { body: JSON.stringify(body), headers }, (reply) => {
    fields = fieldsOf(reply.body);
    return classify(reply);
  });
  return { outcome, code: fields.code, channel: fields.channel_id };
}

/** Without a version Discord uses an old one, and without `wait` it answers before it has saved the message. */
function apiUrl(written: string, thread: string | undefined): string {
  const url = new URL(written);
  url.pathname = url.pathname.replace(WEBHOOK_PATH, '/api/v10/$1');
  url.searchParams.set('wait', 'true');
  if (thread && !url.searchParams.has('thread_id')) url.searchParams.set('thread_id', thread);
  return url.href;
}

/** In a forum, a message starts a thread and its further parts follow there. Only a refusal shows which it is. */
export function discordSender(): Carrier['send'] {
  let isForum = false;
  return async (given, target) => {
    if (target.isRaw) return (await post(given, target)).outcome;
    const { thread_name, ...body } = given as DiscordBody;
    const endsAt = Date.now() + target.timeout;

    async function attempt(startsThread: boolean, thread?: string) {
      const to = {
        ...target,
        url: apiUrl(target.url ?? '', thread),
        timeout: Math.min(endsAt - Date.now(), target.timeout),
      };
      const { outcome, code, channel } = await post(startsThread ? { ...body, thread_name } : body, to);
      if (outcome.result === 'accepted' && !thread) isForum = startsThread;
      return {
        code,
        outcome: { ...outcome, thread: startsThread && typeof channel === 'string' ? channel : thread },
      };
    }

    if (target.thread) {
      const { outcome, code } = await attempt(false, target.thread);
      // Someone may have deleted or locked the thread, and the rest of the message then starts another.
      if (!OF_THE_DESTINATION.has(code)) return outcome;
    }
    const { outcome, code } = await attempt(isForum);
    if (code !== NEEDS_THREAD && code !== IS_NO_FORUM) return outcome;
    return (await attempt(code === NEEDS_THREAD)).outcome;
  };
}
