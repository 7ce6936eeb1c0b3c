import { checkShape, requireUrl, urlSetting } from '../http.js';
import type { Kind } from '../kind.js';
import { discordLayout } from './layout.js';
import { postToDiscord } from './protocol.js';

const SHAPE = {
  service: 'Discord',
  hosts: /(^|\.)discord(app)?\.com$/,
  path: /^\/api\/(v\d+\/)?webhooks\/\d+\/[\w-]+\/?$/,
  example: 'https://discord.com/api/webhooks/…/…',
};

export const discord: Kind = {
  settings: () => ({ url: urlSetting() }),
  needs: ['url'],
  rate: 1,
  checkSettings: requireUrl,
  carrier: () => ({ layout: discordLayout, send: postToDiscord }),
  hosts: SHAPE.hosts,
  checkUrl: (url) => checkShape(url, SHAPE),
};
