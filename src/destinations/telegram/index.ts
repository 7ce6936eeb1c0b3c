import { text, whole } from '../../support/settings.js';
import { checkEncryption, postJson, urlSetting } from '../http.js';
import type { Destination, Kind } from '../kind.js';
import { telegramLayout } from './layout.js';
import { classify } from './replies.js';

interface TelegramDestination extends Destination {
  token?: string;
  chat?: string;
  thread?: number;
}

export const telegram: Kind<TelegramDestination> = {
  title: 'Telegram',
  settings: () => ({
    token: text
      .transform((token) => token.trim().replace(/^bot(?=\d+:)/, ''))
      .refine((token) => /^[\w:-]+$/.test(token), "must be the bot's token alone, as in 123456:ABC-def")
      .optional()
      .describe("The bot's token. Write ${NAME} to read it from the environment or .env."),
    chat: text
      .refine(
        (chat) => /^(-?\d+|@\w+)$/.test(chat),
        'must be a chat\'s id, as in "-1001234", or a channel\'s "@name"',
      )
      .optional()
      .describe("The chat's id, or a public channel's @name."),
    thread: whole(1, Number.MAX_SAFE_INTEGER).optional().describe('The id of a topic in the group.'),
    url: urlSetting().default('https://api.telegram.org').describe("Replaces Telegram's origin."),
  }),
  needs: ['url', 'token', 'chat'],
  // A group takes 20 messages a minute.
  rate: 0.3,
  checkSettings({ token, chat, unset }, complain) {
    if (unset.length) return;
    if (!token) complain('token', 'is missing. Write token: ${NAME} and set NAME in .env');
    if (!chat) complain('chat', 'is missing. Give the id of the chat that the bot writes to');
  },
  carrier: ({ token, chat, thread }) => ({
    layout: telegramLayout,
    send(body, target) {
      const url = new URL(target.url ?? '');
      url.pathname = `${url.pathname.replace(/\/$/, '')}/bot${token}/sendMessage`;
      const json = JSON.stringify({ chat_id: chat, message_thread_id: thread, ...body });
      return postJson({ ...target, url: url.href }, { body: json }, classify);
    },
  }),
  pacingKey: ({ url, token, chat }) => `${url} ${token} ${chat}`,
  recipients: ({ chat, thread = '' }) => `${chat} ${thread}`,
  identity: ({ token, chat, thread }) => `${token} ${chat} ${thread}`,
  hosts: /^api\.telegram\.org$/,
  checkUrl: checkEncryption,
  cure: 'Check `token` and `chat`, and that the bot is in the chat and may write there.',
};
