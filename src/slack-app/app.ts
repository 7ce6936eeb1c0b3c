import type { Dispatcher } from 'undici';
import type { Config } from '../config/config.js';
import type { Queue } from '../queue/queue.js';
import { recordsOf } from '../records/records.js';
import { mistake, safeReason } from '../support/errors.js';
import { type Log, logFrom } from '../support/log.js';
import { readRequestBody } from '../support/server/request-body.js';
import { isRecord, parseJson } from '../support/text/json.js';
import { authenticate, isOpen } from './authenticate.js';
import { hookpostCommand } from './built-in/hookpost-command.js';
import type { SlackCommand } from './command.js';
import { finishInstall, startInstall } from './install/oauth.js';
import { queueDownPage } from './install/pages.js';
import { onClick, onCommand } from './interactions.js';
import { Replier } from './replier.js';

export interface SlackAppOptions {
  config: Config;
  queue: Queue;
  /** Commands of your own, beside `/hookpost`. */
  commands?: SlackCommand[];
  log?: Log;
  /** An undici dispatcher for the calls to Slack. */
  dispatcher?: Dispatcher;
}

export interface SlackApp {
  /** Serves the four `/slack/` routes, under whatever path they are mounted. */
  fetch(request: Request): Promise<Response>;
  /** Waits for handlers that are still running. Call it before closing the queue. */
  close(): Promise<void>;
}

/** A click carries the whole post, percent-encoded. */
const MAX_BODY = 1024 * 1024;

const plain = (status: number, text: string) => new Response(text, { status });

export function createSlackApp({
  config,
  queue,
  commands: own = [],
  log: given,
  dispatcher,
}: SlackAppOptions): SlackApp {
  const log = logFrom(given, config.env.logLevel);
  const records = recordsOf(queue.store);
  const slackOrigin = config.env.slackBaseUrl ?? 'https://slack.com';
  const network = { dispatcher, proxy: config.env.proxy };
  const replier = new Replier({ records, log, network }, slackOrigin);
  const commands = distinct([hookpostCommand(config, queue.store), ...own]);
  const oauth = { config, records, log, slackOrigin, network };

  async function interact(request: Request, route: string): Promise<Response> {
    const receivedAt = Date.now();
    const body = await readRequestBody(request, MAX_BODY);
    if (typeof body === 'string')
      return plain(body === 'too-large' ? 413 : 400, 'The body could not be read.');
    const form = new URLSearchParams(body.toString());
    if (form.get('ssl_check') === '1') return new Response(null);
    const payload = route === 'actions' ? parseJson(form.get('payload') ?? '') : undefined;
    const sighting = authenticate(
      config,
      request.headers,
      body,
      isRecord(payload) ? payload.token : form.get('token'),
    );
    if (!sighting) return plain(401, 'The request is not verified as coming from Slack.');
    const interaction = { config, records, log, replier, commands, sighting, receivedAt };
    return route === 'actions' ? onClick(interaction, payload) : onCommand(interaction, form);
  }

  async function install(request: Request, url: URL, route: string): Promise<Response> {
    const step = route === 'install' ? startInstall : finishInstall;
    try {
      return await step(oauth, url, request.headers.get('cookie'));
    } catch (error) {
      log.error({ reason: safeReason(error) }, 'A Slack installation failed');
      return queueDownPage();
    }
  }

  return {
    async fetch(request) {
      const url = new URL(request.url);
      const route = /\/slack\/(commands|actions|install|oauth)\/?$/.exec(url.pathname)?.[1];
      const interactive = route === 'commands' || route === 'actions';
      if (!route || request.method !== (interactive ? 'POST' : 'GET'))
        return plain(404, 'There is nothing here.');
      if (!isOpen(config))
        return plain(401, 'The Slack app is closed, because SLACK_SIGNING_SECRET is not set.');
      return interactive ? interact(request, route) : install(request, url, route);
    },
    close: () => replier.close(),
  };
}

/** The commands with their names as Slack sends them. Two with one name or one `action_id` are a mistake. */
function distinct(given: SlackCommand[]): SlackCommand[] {
  const commands = given.map((command) => ({
    ...command,
    name: command.name.replace(/^\/?/, '/').toLowerCase(),
  }));
  const names = commands.flatMap(({ name, actions = {} }) => [name, ...Object.keys(actions)]);
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice) throw mistake(`Two Slack commands use "${twice}".`);
  return commands;
}
