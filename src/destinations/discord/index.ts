import { webhookKind } from '../http.js';
import type { Kind } from '../kind.js';
import { discordLayout } from './layout.js';
import { discordSender, WEBHOOK_PATH } from './protocol.js';

export const discord: Kind = {
  ...webhookKind({
    service: 'Discord',
    hosts: /(^|\.)discord(app)?\.com$/,
    path: WEBHOOK_PATH,
    example: 'https://discord.com/api/webhooks/…/…',
  }),
  rate: 1,
  passesForSlack: WEBHOOK_PATH,
  cure: 'Change what the reason names. If the webhook is gone, make a new one, and put its URL in .env or the settings.',
  carrier: () => ({ layout: discordLayout, send: discordSender() }),
};
