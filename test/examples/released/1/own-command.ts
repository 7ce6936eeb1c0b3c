import { createSlackApp, defineCommand, escapeSlack, loadConfig, openQueue } from 'hookpost';

const thank = defineCommand({
  name: '/thank',
  usage: '/thank @user reason',
  parse: ({ tokens: [who], from }) =>
    who?.kind === 'user' && who.id ? { id: who.id, reason: from(1) } : undefined,
  run: ({ id, reason }) => ({ text: `Thank you, <@${id}>: ${escapeSlack(reason)}`, inChannel: true }),
});

const config = await loadConfig();
export const app = createSlackApp({ config, queue: await openQueue(config), commands: [thank] });
