import { flag } from '../../support/settings.js';
import { hasUrl, requireUrl, urlSetting, webhookKind } from '../http.js';
import { type Kind, undeliverable } from '../kind.js';
import { slackLayout } from './layout.js';
import { postToSlack } from './protocol.js';

const SHAPE = {
  service: 'Slack',
  hosts: /(^|\.)slack(-gov)?\.com$/,
  path: /^\/services\/\w+\/\w+\/\w+\/?$/,
  example: 'https://hooks.slack.com/services/T…/B…/…',
};

const WORKFLOW_PATH = /^\/(triggers|workflows)\//;

export const slack: Kind = {
  ...webhookKind(SHAPE),
  settings: () => ({
    url: urlSetting(),
    install: flag.default(false).describe('In place of url: hold messages until `hookpost connect` has run.'),
    buttons: flag.default(false).describe('Show Mark handled and Spam. Needs the Slack app.'),
  }),
  rate: 1,
  checkSettings(destination, complain) {
    if (!destination.install) requireUrl(destination, complain);
    else if (hasUrl(destination)) complain('install', 'takes the place of url; give only one of them');
  },
  carrier(destination) {
    if (destination.url && WORKFLOW_PATH.test(new URL(destination.url).pathname)) {
      throw undeliverable(
        destination,
        'has a Workflow Builder URL, which speaks another protocol. Use an incoming webhook: its URL starts with https://hooks.slack.com/services/.',
      );
    }
    return { layout: slackLayout, takesRaw: true, send: postToSlack };
  },
  preview: async (body) => (await import('./preview.js')).previewOf(body),
};
