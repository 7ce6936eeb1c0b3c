// Every service behind one interface. `start` gives a destination's `settings`, what readers were `shown`, the posts
// `overLimits`, and a `reply` that a test may set to one of the service's `replies`.
import { onTestFinished } from 'vitest';
import { startHttp } from '../../support/http.js';
import { discord, discordForum } from './discord.js';
import { email } from './email.js';
import { mattermost } from './mattermost.js';
import { rocketchat } from './rocketchat.js';
import { slack } from './slack.js';
import { teams } from './teams.js';
import { telegram } from './telegram.js';
import { webhook } from './webhook.js';
import { zulip, zulipOld } from './zulip.js';

function served(standIn) {
  async function start() {
    const running = { requests: [], shown: [], overLimits: [], reply: undefined };
    const server = await startHttp((request) => {
      running.requests.push(request);
      const scripted = typeof running.reply === 'function' ? running.reply(request) : running.reply;
      if (scripted) return scripted;
      const { reply, shown, overLimit } = standIn.receive(request);
      if (shown) running.shown.push(shown);
      if (overLimit) running.overLimits.push(overLimit);
      return reply;
    });
    onTestFinished(() => server.close());
    return Object.assign(running, { settings: standIn.settings(server.origin) });
  }
  return { ...standIn, start };
}

const overHttp = {
  slack,
  discord,
  discordForum,
  teams,
  telegram,
  mattermost,
  rocketchat,
  zulip,
  zulipOld,
  webhook,
};

export const SERVICES = {
  ...Object.fromEntries(Object.entries(overHttp).map(([name, standIn]) => [name, served(standIn)])),
  email,
};
