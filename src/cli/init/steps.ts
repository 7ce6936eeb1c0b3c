// What `init` says is left to do.
import { existsSync } from 'node:fs';
import { deployCommand, LOG_IN } from '../project/firebase.js';
import { isPlaceholder } from '../project/pages.js';
import type { Answers, FirestoreAnswers, RelayAnswers } from './answers.js';

const PROVE = 'In a second terminal, prove that a message arrives: npx hookpost doctor --as-visitor';

/** `unmerged`: the owner has rules or indexes of their own, which `init` left alone. */
export function nextSteps(answers: Answers, unmerged: boolean): string {
  const steps = answers.queue === 'sqlite' ? oneMachineSteps(answers) : firestoreSteps(answers, unmerged);
  const lines = steps.map((step, index) => `  ${index + 1}. ${step.replaceAll('\n', '\n     ')}`);
  return `Next:\n${lines.join('\n')}\n\nTo try it first, without Slack: npx hookpost dev`;
}

/** Copying would overwrite a `.env` that is there. */
function setStep(variables: string): string {
  return existsSync('.env') ? `Set ${variables} in .env` : `cp .env.example .env, and set ${variables} in it`;
}

function oneMachineSteps({ origin, url }: RelayAnswers): string[] {
  const { hostname, port } = new URL(origin);
  return [
    setStep('SLACK_WEBHOOK_URL'),
    url.startsWith('https:')
      ? `npx hookpost serve, with a proxy from ${url} to its port 3000`
      : 'npx hookpost serve',
    PROVE,
    hostname === 'localhost' && port
      ? `Serve the form, for instance with: python3 -m http.server ${port} -d public\nand open ${origin}/contact.html`
      : `Put public/contact.html on ${origin}`,
  ];
}

function firestoreSteps({ projectId, apiKey }: FirestoreAnswers, unmerged: boolean): string[] {
  const create =
    'In the Firebase console, create a Firestore database: Standard edition, with the id (default).';
  const first = unmerged
    ? ['npx hookpost generate, which adds Hookpost to your own rules and indexes', create]
    : [`${create}\nIf yours has rules already, put them in firestore.rules, and run: npx hookpost generate`];
  if (isPlaceholder(projectId) || isPlaceholder(apiKey))
    first.push('Replace YOUR-… in public/contact.html, in .env.example and in the commands below');
  return [
    ...first,
    LOG_IN,
    deployCommand(projectId),
    `Anonymous sign-in makes public any rule of yours that asks only for a signed-in user:
in Firestore, in Cloud Storage and in the Realtime Database.
Once none is left, turn on Authentication > Sign-in method > Anonymous.`,
    setStep(
      `${existsSync('.env') ? 'FIREBASE_PROJECT_ID, ' : ''}SLACK_WEBHOOK_URL and FIREBASE_SERVICE_ACCOUNT`,
    ),
    'Keep `npx hookpost postman` running, or run `npx hookpost postman --once` on a schedule',
    PROVE,
    'Publish public/contact.html and public/hookpost.js with your site',
  ];
}
