import type { Reply } from '../../support/client/post.js';
import { jsonSender, saysOk, withoutSuccess } from '../http.js';
import type { Outcome } from '../outcome.js';

const GONE = { result: 'held', certain: true } as const;

const TOKENS: [Outcome, RegExp][] = [
  [
    { result: 'refused' },
    /^(invalid_(payload|blocks|blocks_format|attachments)|no_text|too_many_attachments|msg_blocks_too_long)$/,
  ],
  [GONE, /^(invalid_token|no_(service|service_id|team|active_hooks)|team_disabled|message_limit_exceeded)$/],
  [GONE, /^((user|channel)_not_found|channel_is_archived|posting_to_general_channel_denied)$/],
  [{ result: 'held' }, /^action_prohibited$/],
  [{ result: 'unavailable' }, /^rollup_error$/],
];

/** The token comes before the status, because a revoked webhook may answer 400. */
function classify(reply: Reply): Outcome | undefined {
  const token = reply.body.trim();
  const [known] = TOKENS.find(([, pattern]) => pattern.test(token)) ?? [];
  if (known) return { ...known, reason: token };
  if (saysOk(reply)) return { result: 'accepted' };
  return withoutSuccess(reply, 'Slack', '"ok"');
}

export const postToSlack = jsonSender(classify);
