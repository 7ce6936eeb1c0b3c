// What `init` and `deploy` say is left to do.
import { existsSync } from 'node:fs';
import type { Config } from '../../config/config.js';
import { LOG_IN } from '../project/firebase.js';
import { isPlaceholder } from '../project/pages.js';
import type { Answers, FirestoreAnswers, RelayAnswers } from './answers.js';

const PROVE = 'In a second terminal, prove that a message arrives: npx hookpost doctor --as-visitor';

export function nextSteps(answers: Answers, config: Config): string {
  const steps = answers.queue === 'sqlite' ? oneMachineSteps(answers) : firestoreSteps(answers, config);
  return `Next:\n${numbered(steps)}\n\nTo try it first, without Slack: npx hookpost dev`;
}

export function numbered(steps: string[]): string {
  return steps.map((step, index) => `  ${index + 1}. ${step.replaceAll('\n', '\n     ')}`).join('\n');
}

/** Copying would overwrite a `.env` that is there. */
function startsFromExample(): boolean {
  return !existsSync('.env') && existsSync('.env.example');
}

function setStep(variables: string): string {
  return startsFromExample()
    ? `cp .env.example .env, and set ${variables} in it`
    : `Set ${variables} in .env`;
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

function firestoreSteps({ projectId }: FirestoreAnswers, config: Config): string[] {
  const project = isPlaceholder(projectId) ? ` --project ${projectId}` : '';
  return [
    `${LOG_IN}, unless you are signed in`,
    `npx hookpost deploy${project}, which sets up Firebase, and asks first`,
    ...stepsAfterDeploy(projectId, config),
  ];
}

export function stepsAfterDeploy(projectId: string, { env, destinations }: Config): string[] {
  const needsKey = !env.serviceAccount && !env.credentialsFile;
  const variables = [
    ...(!startsFromExample() && env.firebaseProjectId !== projectId
      ? [`FIREBASE_PROJECT_ID=${projectId}`]
      : []),
    ...new Set([...destinations.values()].flatMap(({ unset }) => unset)),
    ...(needsKey ? ['FIREBASE_SERVICE_ACCOUNT'] : []),
  ];
  const keyPage = `https://console.firebase.google.com/project/${projectId}/settings/serviceaccounts/adminsdk`;
  return [
    ...(needsKey ? [`Download the postman's key, with "Generate new private key":\n${keyPage}`] : []),
    ...(variables.length ? [setStep(variables.join(' and '))] : []),
    'Keep `npx hookpost postman` running, or run `npx hookpost postman --once` on a schedule',
    PROVE,
    'Publish your page and the script, as in public/contact.html and public/hookpost.js',
  ];
}
