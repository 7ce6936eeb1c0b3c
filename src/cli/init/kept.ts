// `init` overwrites nothing. So where a file that it kept disagrees with the answers, it says what to change.
import { type Config, firstSite } from '../../config/config.js';
import { readOptional } from '../../config/reading/file.js';
import { parseSettings } from '../../config/reading/yaml.js';
import { CONTACT_PAGE, type Page, readPage } from '../project/pages.js';
import { type Answers, type Given, LOCAL_RELAY, originsOf, type RelayAnswers } from './answers.js';
import { originsLine } from './templates.js';

/** The answers that an earlier run left in the files. */
export async function earlierAnswers(config: Config | undefined): Promise<Given> {
  const { projectId, apiKey, relay } = (await readPage(CONTACT_PAGE)) ?? {};
  return {
    queue: projectId === undefined ? undefined : 'firestore',
    origin: config && firstSite(config.relay),
    url: config?.relay.url ?? relay,
    projectId,
    apiKey,
  };
}

/** Each as `FILE:LINE: what to change`. */
export async function changesNeeded(answers: Answers, file: string, config: Config): Promise<string[]> {
  const page = await readPage(CONTACT_PAGE);
  return [
    ...(answers.queue === 'sqlite' ? await inSettings(answers, file, config) : []),
    ...(page ? inPage(answers, page) : []),
    ...(await inVariables(answers, '.env.example')),
    ...(await inVariables(answers, '.env')),
  ];
}

async function inSettings({ origin, url }: RelayAnswers, file: string, { relay }: Config): Promise<string[]> {
  const { lineOf } = parseSettings(file, (await readOptional(file))?.text ?? '');
  const change = (key: string, has: string | undefined, wanted: string) =>
    has
      ? `${file}:${lineOf(['relay', key])}: relay.${key} is still ${has}. Write: ${wanted}`
      : `${file}:${lineOf(['relay', key])}: relay.${key} is not set. Under \`relay:\`, write: ${wanted}`;
  const isListed = (each: string) => relay.origins.includes(each) || relay.origins.includes('*');
  const changes: string[] = [];
  if (!originsOf(origin).every(isListed))
    changes.push(change('origins', relay.origins.join(', '), originsLine(origin)));
  if ((relay.url ?? LOCAL_RELAY) !== url) changes.push(change('url', relay.url, `url: ${url}`));
  return changes;
}

function inPage(
  answers: Answers,
  { file, text, script: { line }, relay, projectId, apiKey }: Page,
): string[] {
  if ((answers.queue === 'firestore') !== (projectId !== undefined))
    return [
      `${file}:${line}: the page is still for the other queue. Delete it, and run \`hookpost init\` again`,
    ];
  if (answers.queue === 'firestore') {
    const changes: string[] = [];
    if (projectId !== answers.projectId)
      changes.push(`${file}:${line}: write data-project-id="${answers.projectId}"`);
    if (apiKey !== answers.apiKey) changes.push(`${file}:${line}: write data-api-key="${answers.apiKey}"`);
    return changes;
  }
  if (!relay || relay === answers.url) return [];
  return text
    .split('\n')
    .flatMap((each, index) =>
      each.includes(`${relay}/`) ? `${file}:${index + 1}: replace ${relay} with ${answers.url}` : [],
    );
}

async function inVariables(answers: Answers, file: string): Promise<string[]> {
  const lines = (await readOptional(file))?.text.split('\n');
  if (!lines) return [];
  const values = lines.map(
    (line) => /^(?:export )?FIREBASE_PROJECT_ID\s*=\s*["']?([^"'\s#]*)/.exec(line.trim())?.[1],
  );
  const index = values.findLastIndex((value) => value !== undefined);
  const wanted = answers.queue === 'firestore' ? answers.projectId : '';
  if ((values[index] ?? '') === wanted) return [];
  if (index < 0) return [`${file}: add FIREBASE_PROJECT_ID=${wanted}`];
  const change = wanted
    ? `write FIREBASE_PROJECT_ID=${wanted}`
    : 'FIREBASE_PROJECT_ID makes the queue Firestore. Delete it';
  return [`${file}:${index + 1}: ${change}`];
}
