import { defineCommand, escapeSlack } from 'hookpost';

export const congratulate = defineCommand({
  name: '/congratulate',
  description: 'Congratulate someone in front of the channel.',
  usage: '/congratulate @user message',
  parse({ tokens: [who], from }) {
    return who?.kind === 'user' && from(1) ? { who, message: from(1) } : undefined;
  },
  run({ who, message }, { user }) {
    const mention = who.id ? `<@${who.id}>` : escapeSlack(`@${who.name}`);
    const text = `:tada: <@${user.id}> congratulates ${mention}: ${escapeSlack(message)}`;
    return { text, inChannel: true };
  },
});
