// What firebase-tools throws, as one sentence and its cure.
import { stripVTControlCharacters } from 'node:util';
import { messageOf } from '../../support/errors.js';
import { excerpt } from '../../support/text/text.js';
import { LOG_IN } from '../project/firebase.js';

/** It wraps an error in another, and the innermost has Google's answer. */
interface Thrown {
  original?: Thrown;
  context?: { body?: { error?: { details?: { metadata?: { service?: string; permission?: string } }[] } } };
}

export const FINDING_THE_PROJECT = 'find the project';

export function explainFailure(thrown: unknown, doing: string, project: string): string {
  const chain = chainOf(thrown as Thrown);
  const messages = chain.map((each) => stripVTControlCharacters(messageOf(each))).filter(Boolean);
  const said = messages.join('\n');
  const status = /HTTP Error: (\d+)/.exec(said)?.[1];
  const details = chain.flatMap(({ context }) => context?.body?.error?.details ?? []);
  const known = Object.assign({}, ...details.map(({ metadata }) => metadata));

  if (/Failed to authenticate|requires authentication/.test(said))
    return `You are not signed in to Firebase. Run: ${LOG_IN}`;
  if (status === '401' || said.includes('login --reauth'))
    return `Your sign-in to Firebase has ended, or could not be renewed. Run: ${LOG_IN} --reauth`;
  if (/has not been used in project|API .*is disabled/.test(said)) {
    const api = known.service ?? /apis\/api\/([\w.]+)/.exec(said)?.[1];
    const page = `https://console.cloud.google.com/apis/library${api ? `/${api}` : ''}?project=${project}`;
    return `The API ${api ?? `to ${doing}`} is off in ${project}. Turn it on at ${page}`;
  }
  if (doing === FINDING_THE_PROJECT && /^40[034]$/.test(status ?? '')) return noSuchProject(project);
  if (status === '403' && !/billing/i.test(said)) {
    const permission = known.permission ?? /Permission '?([a-z]+\.\w+\.\w+)/.exec(said)?.[1];
    const page = `https://console.firebase.google.com/project/${project}/settings/iam`;
    return `You lack the permission ${permission ? `${permission} ` : ''}to ${doing}. An owner of ${project} can give it at ${page}`;
  }
  const cause = (messages.at(-1) ?? '').replace(/^Request to \S+ had /, '');
  return `Could not ${doing}: ${excerpt(cause, 500)}`;
}

export function noSuchProject(project: string): string {
  return `There is no Firebase project ${project} that you may see. Yours are listed by: npx firebase-tools projects:list`;
}

function chainOf(thrown: Thrown): Thrown[] {
  return thrown.original ? [thrown, ...chainOf(thrown.original)] : [thrown];
}
