import type { Reply } from '../../support/client/post.js';
import { fieldsOf, rateLimitedFor, withoutSuccess } from '../http.js';
import { type Outcome, surelyHeld } from '../outcome.js';

const ABOUT_THE_MESSAGE = /too.long|empty(?<!chat_id is empty)|entit(y|ies)|UTF-8|url/i;
const ABOUT_THE_CHAT =
  /chat not found|thread not found|TOPIC_\w+|not enough rights|administrator rights|CHAT_\w+_FORBIDDEN|PEER_ID_INVALID/;

export function classify(reply: Reply): Outcome | undefined {
  const { status } = reply;
  const { ok, description, parameters } = fieldsOf(reply.body);
  const { retry_after: seconds, migrate_to_chat_id: newChat } = fieldsOf(parameters);
  if (status === 200 && ok === true) return { result: 'accepted' };
  if (ok !== false) return withoutSuccess(reply, 'Telegram', '"ok"');

  if (status === 429 && typeof seconds === 'number') return rateLimitedFor(seconds);
  if (status === 401 || status === 404) return surelyHeld(`the token is wrong or revoked (HTTP ${status})`);
  if (status === 403) return surelyHeld('the bot is blocked, or is not in the chat (HTTP 403)');
  if (typeof newChat === 'number') return surelyHeld(`the group has a new id; set chat: "${newChat}"`);
  if (status !== 400) return withoutSuccess(reply, 'Telegram', '"ok"');

  const [ofChat] = ABOUT_THE_CHAT.exec(String(description)) ?? [];
  if (ofChat) return surelyHeld(`${ofChat} (HTTP 400)`);
  return { result: ABOUT_THE_MESSAGE.test(String(description)) ? 'refused' : 'held', reason: 'HTTP 400' };
}
