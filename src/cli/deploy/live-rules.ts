// What the rules that are live allow.
import type { Config } from '../../config/config.js';
import { type Finding, openingAllows, publicAllows, publicRealtimeRules } from '../../relay/rules/audit.js';
import { ownRules } from '../../relay/rules/merge.js';
import { parseRules } from '../../relay/rules/parse.js';
import { messageOf, mistake } from '../../support/errors.js';
import { excerpt } from '../../support/text/text.js';
import type { Release, Remote } from './remote.js';

const PRODUCTS: Record<string, string> = {
  'cloud.firestore': 'Firestore',
  'firebase.storage': 'Cloud Storage',
};

export const LIVE_RULES = "Firestore's live rules";

/** Of the queue's database. Empty when it has none. */
export async function liveRules({ databaseId }: Remote, releases: Release[]): Promise<string> {
  const names = [`cloud.firestore/${databaseId}`, ...(databaseId === '(default)' ? ['cloud.firestore'] : [])];
  const files = (await releases.find(({ name }) => names.includes(name))?.files()) ?? [];
  if (files.length > 1) throw mistake(`${LIVE_RULES} are several files, and deploying would keep only one.`);
  return files[0] ?? '';
}

/** The owner's rules that apply to Hookpost's collections too. */
export function rulesThatOpenTheQueue(config: Config, live: string): string[] {
  const own = parseRules(ownRules(live, LIVE_RULES), LIVE_RULES);
  return quoted(LIVE_RULES, live, openingAllows(own, config));
}

/** The rules that it would open, in any database or bucket of the project, or why they cannot be read. */
export function risksOfAnonymousSignIn(remote: Remote, releases: Release[]): Promise<string[]> {
  return rulesOpenToAnonymous(remote, releases).catch((error) => [
    `Anonymous sign-in may open rules that cannot be read. ${messageOf(error)}`,
  ]);
}

async function rulesOpenToAnonymous(remote: Remote, releases: Release[]): Promise<string[]> {
  const found: string[] = [];
  for (const { name, files } of releases) {
    const [service = '', ...resource] = name.split('/');
    const place = `${PRODUCTS[service] ?? service}'s live rules${resource.length ? ` for ${resource.join('/')}` : ''}`;
    for (const text of await files())
      found.push(...quoted(place, text, publicAllows(parseRules(ownRules(text, place), place, service))));
  }
  for (const [instance, text] of await remote.realtimeRules())
    found.push(
      ...quoted(`The Realtime Database's live rules for ${instance}`, text, publicRealtimeRules(text)),
    );
  return found;
}

/** The owner has no file to look in, so each comes with its line. */
function quoted(place: string, text: string, findings: Finding[]): string[] {
  const lines = text.split(/\r\n?|\n/);
  return findings.map(
    ({ line, message }) => `${place}, line ${line}: ${message}\n    ${excerpt(lines[line - 1] ?? '', 200)}`,
  );
}
