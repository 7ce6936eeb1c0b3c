import { type CommandText, defineCommand, escapeSlack, UsageError } from 'hookpost';

/** Slack folds a longer post away. */
const MOST_TEXT = 3000;
/** What stands between a name and the message. The colon of `:tada:` and the dot of `.NET` do not. */
const SEPARATOR = /^(?:[\s,;–—]|[.!:…-]+(?=\s|$)|:(?=\p{L})(?![\w+-]+:))+/u;

const list = new Intl.ListFormat('en-GB');

export const congratulate = defineCommand({
  name: '/congratulate',
  description: 'Congratulate someone in front of the channel.',
  usage: ['/congratulate @user message', 'For example: /congratulate @ada Well done on the launch!'],
  parse,
  run({ mentions, message }, { user, reply }) {
    // Not awaited: a slow Slack must not hold up the post.
    void reply('Thank you for sharing the good news.');
    return {
      text: `:tada: <@${user.id}> congratulates ${list.format(mentions)}: ${message}`,
      inChannel: true,
    };
  },
});

function parse({ tokens, mrkdwnFrom }: CommandText) {
  if (tokens[0]?.kind !== 'user') return undefined;
  if (mrkdwnFrom(0).length > MOST_TEXT) throw new UsageError('That is too long for one post.');
  const mentions = new Set<string>();
  let afterNames = 0;
  for (const [index, token] of tokens.entries()) {
    if (token.kind === 'user') {
      mentions.add(token.id ? `<@${token.id}>` : escapeSlack(`@${token.name}`));
      afterNames = index + 1;
    } else if (![',', '&', 'and'].includes(token.text)) break;
  }
  const message = mrkdwnFrom(afterNames).replace(SEPARATOR, '');
  return message ? { mentions, message } : undefined;
}
