// What `hookpost init` writes and says.
import { html, raw } from 'hono/html';
import { type Config, openTypes } from '../../config/config.js';
import { DARK_FORM_STYLE, FORM_STYLE } from '../../relay/form-markup.js';
import { formOf } from './form.js';

export type Answers =
  | { queue: 'sqlite'; origin: string; url: string }
  | { queue: 'firestore'; projectId: string; apiKey: string };

export function settingsFile(answers: Answers): string {
  const relay =
    answers.queue === 'sqlite'
      ? `  origins: ["${answers.origin}"] # the sites whose forms may post here
  trustProxy: 0 # 1 behind Caddy, nginx or a host's load balancer`
      : '  throttle: 10s # between two messages of one visitor';
  return `# yaml-language-server: $schema=./node_modules/hookpost/hookpost.schema.json

# Where messages go. \${NAME} is read from the environment or .env.
destinations:
  slack:
    kind: slack # or discord, or webhook
    url: \${SLACK_WEBHOOK_URL}

# What visitors may send.${answers.queue === 'firestore' ? ' After a change, run `hookpost generate` and deploy again.' : ''}
types:
  contact:
    title: New contact message
    to: [slack]
    fields: # kinds: text, email, url, number, boolean, choice, choices
      name: { kind: text, max: 200 }
      email: { kind: email }
      message: { kind: text, required: if-present } # a form without this input is taken too

relay:
${relay}
`;
}

export function envExample(answers: Answers): string {
  const own =
    answers.queue === 'sqlite'
      ? `# Optional: a long random key, for /metrics and for your own servers.
HOOKPOST_API_KEY=`
      : `FIREBASE_PROJECT_ID=${answers.projectId}

# The key file from Project settings > Service accounts, in 'single quotes' or as base64.
FIREBASE_SERVICE_ACCOUNT=`;
  return `# Copy this file to .env, which stays out of git.

# An incoming webhook: https://api.slack.com/messaging/webhooks
SLACK_WEBHOOK_URL=

${own}
`;
}

export async function formPage({ types }: Config, answers: Answers): Promise<string> {
  const type = types.get('contact') ?? openTypes({ types })[0];
  const script =
    answers.queue === 'sqlite'
      ? html`<script src="${answers.url}/hookpost.js" defer></script>`
      : html`<script src="hookpost.js" data-project-id="${answers.projectId}" data-api-key="${answers.apiKey}" defer></script>`;
  const page = await html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Contact</title>
<style>
:root { color-scheme: light dark; background: Canvas; color: CanvasText }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 32rem; margin: 3rem auto; padding: 0 1rem }${raw(FORM_STYLE + DARK_FORM_STYLE)}</style>

<main>
<h1>Contact</h1>
${type && formOf(type, answers.queue === 'sqlite' ? answers.url : undefined)}
</main>
${script}
</html>
`;
  return String(page);
}

/** `unmerged`: the owner has rules or indexes of their own, which `init` left alone. */
export function nextSteps(answers: Answers, unmerged: boolean): string {
  const steps =
    answers.queue === 'sqlite' ? oneMachineSteps(answers.origin) : firestoreSteps(answers, unmerged);
  return `Next:\n${steps.map((step, index) => `  ${index + 1}. ${step}`).join('\n')}\n\nTo try it first, without Slack: npx hookpost dev`;
}

function oneMachineSteps(origin: string): string[] {
  const { hostname, port } = new URL(origin);
  return [
    'cp .env.example .env, and set SLACK_WEBHOOK_URL in it',
    'npx hookpost doctor --send-test',
    'npx hookpost serve',
    hostname === 'localhost' && port
      ? `Serve the form, for instance with: python3 -m http.server ${port} -d public\n     and open ${origin}/contact.html`
      : `Put public/contact.html on ${origin}`,
  ];
}

function firestoreSteps(
  { projectId, apiKey }: Answers & { queue: 'firestore' },
  unmerged: boolean,
): string[] {
  const unknown = projectId.startsWith('YOUR-') || apiKey.startsWith('YOUR-');
  return [
    unmerged
      ? 'npx hookpost generate, which adds Hookpost to your own rules and indexes'
      : 'In the Firebase console, create a Firestore database.\n     If yours has rules already, put them in firestore.rules, and run: npx hookpost generate',
    `npx firebase-tools deploy --only firestore --project ${projectId}`,
    'Anonymous sign-in makes public any rule of yours that asks only for request.auth != null.\n     Once none is left, turn on Authentication > Sign-in method > Anonymous.',
    'cp .env.example .env, and set SLACK_WEBHOOK_URL and FIREBASE_SERVICE_ACCOUNT in it',
    'npx hookpost doctor --send-test',
    `${unknown ? 'Replace YOUR-… in public/contact.html. ' : ''}Publish public/contact.html and public/hookpost.js with your site`,
    'Keep `npx hookpost postman` running, or run `npx hookpost postman --once` on a schedule',
  ];
}
