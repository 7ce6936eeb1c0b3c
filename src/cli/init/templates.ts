// What `hookpost init` writes.
import { html, raw } from 'hono/html';
import { type Config, openTypes } from '../../config/config.js';
import { widgetFor } from '../../relay/captcha-widget.js';
import { DARK_FORM_STYLE, FORM_STYLE } from '../../relay/form-markup.js';
import { say } from '../../relay/http/pages/wording.js';
import { formOf } from '../project/form.js';
import { type Answers, LOCAL_RELAY, originsOf, type RelayAnswers } from './answers.js';

export function originsLine(origin: string): string {
  return `origins: [${originsOf(origin)
    .map((each) => `"${each}"`)
    .join(', ')}]`;
}

/** Hookpost speaks plain HTTP, so an https address has a proxy in front of it. */
function relaySettings({ origin, url }: RelayAnswers): string {
  const address = url === LOCAL_RELAY ? '# url: https://forms.example.com' : `url: ${JSON.stringify(url)}`;
  return `  ${address} # the public address of \`hookpost serve\`
  ${originsLine(origin)} # the sites whose forms may post here
  trustProxy: ${url.startsWith('https:') ? 1 : 0} # how many proxies stand in front: Caddy, nginx or a host's load balancer`;
}

export function settingsFile(answers: Answers): string {
  const relay =
    answers.queue === 'sqlite'
      ? relaySettings(answers)
      : '  throttle: 10s # between two messages of one visitor';
  return `# yaml-language-server: $schema=./node_modules/hookpost/hookpost.schema.json

# Where messages go. \${NAME} is read from the environment or .env.
destinations:
  slack:
    kind: slack # or email, teams, telegram and others: see node_modules/hookpost/docs/guides/destinations.md
    url: \${SLACK_WEBHOOK_URL}

# What visitors may send.${answers.queue === 'firestore' ? ' After a change, run `hookpost deploy`.' : ''}
types:
  contact:
    title: New contact message
    to: [slack]
    # proof: true # stop the bots that never run your page; the form must then load Hookpost's script
    fields: # kinds: text, email, url, tel, number, date, boolean, choice, choices, file
      name: { kind: text, max: 200 }
      email: { kind: email }
      message: { kind: text, required: if-present } # a form without this input is taken too

spam: # also block, allow and maxLinks: see node_modules/hookpost/docs/guides/spam.md
  learn: true # hold messages like those that you mark with \`hookpost mark spam ID\`

keep: { spam: 30d } # spam is deleted after that, and all else is kept: see node_modules/hookpost/docs/guides/your-data.md

relay:
${relay}
`;
}

/** With no proxy in front, the relay must listen where its address says. */
function portLine(url: string): string {
  const { port, protocol } = new URL(url);
  return protocol === 'http:' && port && port !== '3000' ? `\n\nPORT=${port}` : '';
}

export function envExample(answers: Answers): string {
  const own =
    answers.queue === 'sqlite'
      ? `# Optional: a long random key, for /metrics and for your own servers.
HOOKPOST_API_KEY=${portLine(answers.url)}`
      : `FIREBASE_PROJECT_ID=${answers.projectId}

# The key file from Project settings > Service accounts, in 'single quotes' or as base64.
FIREBASE_SERVICE_ACCOUNT=`;
  return `# Copy this file to .env, which stays out of git.

# An incoming webhook: https://api.slack.com/messaging/webhooks
SLACK_WEBHOOK_URL=

${own}
`;
}

export async function formPage({ types, relay: { captcha } }: Config, answers: Answers): Promise<string> {
  const type = types.get('contact') ?? openTypes({ types })[0];
  const widget =
    type?.captcha && captcha ? widgetFor(captcha, captcha.siteKey ?? 'YOUR-SITE-KEY') : undefined;
  const script =
    answers.queue === 'sqlite'
      ? html`<script src="${answers.url}/hookpost.js" defer></script>`
      : html`<script src="hookpost.js" data-project-id="${answers.projectId}" data-api-key="${answers.apiKey}" defer></script>`;
  const page = await html`<!doctype html>
<html lang="${say(type, 'lang')}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Contact</title>
<style>
:root { color-scheme: light dark; background: Canvas; color: CanvasText }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 32rem; margin: 3rem auto; padding: 0 1rem }${raw(FORM_STYLE + DARK_FORM_STYLE)}</style>

<main>
<h1>Contact</h1>
${type && formOf(type, answers.queue === 'sqlite' ? answers.url : undefined, widget)}
</main>
${script}${widget && html`\n${widget.scripts}`}
</html>
`;
  return String(page);
}
