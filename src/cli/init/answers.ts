// What `init` asks, and how it checks each answer.
import { isIP } from 'node:net';
import { kindAt } from '../../destinations/index.js';
import { mistake } from '../../support/errors.js';
import { excerpt } from '../../support/text/text.js';
import { isLoopback } from '../../support/url.js';
import { oneOf, publicUrl } from '../arguments.js';
import { isMixedContent } from '../doctor/origins.js';
import { isPlaceholder, NO_API_KEY, NO_PROJECT_ID } from '../project/pages.js';
import { askUntil, canAsk } from '../questions.js';
import { note } from '../terminal.js';

export type Given = Partial<Record<'queue' | 'origin' | 'url' | 'projectId' | 'apiKey', string>>;

export type RelayAnswers = { queue: 'sqlite'; origin: string; url: string };
export type FirestoreAnswers = { queue: 'firestore'; projectId: string; apiKey: string };
export type Answers = RelayAnswers | FirestoreAnswers;

export const LOCAL_RELAY = 'http://localhost:3000';

const QUESTIONS = {
  queue: ['--queue', 'Keep messages in sqlite (one machine of yours) or firestore (no back end)?', 'sqlite'],
  origin: ['--origin', 'Address of the site with the form?', 'http://localhost:8000'],
  url: ['--url', 'Address that Hookpost will have?', LOCAL_RELAY],
  projectId: ['--project-id', 'Firebase project id?', NO_PROJECT_ID],
  // Never asked, since `deploy` reads it from the project.
  apiKey: ['--api-key', undefined, NO_API_KEY],
} as const;

/** `earlier` is what the project's files say already, and stands where nothing else is said. */
export async function answersOf(flags: Given & { yes?: boolean }, earlier: Given): Promise<Answers> {
  const given = { ...flags, queue: flags.queue ?? (flags.projectId && 'firestore') };

  /** A flag's value, or else the answer to a question, which is asked until `read` takes it. */
  async function answer<Value>(key: keyof Given, read: (text: string, source: string) => Value) {
    const [flag, question, usual] = QUESTIONS[key];
    const fallback = earlier[key] ?? usual;
    if (given[key] !== undefined || given.yes || !question || !canAsk())
      return read(given[key] ?? fallback, flag);
    return askUntil((text) => read(text, 'The answer'), question, fallback);
  }

  const queue = await answer('queue', (text, source) =>
    oneOf(source, text, ['sqlite', 'firestore'] as const),
  );
  const unused = queue === 'sqlite' ? (['projectId', 'apiKey'] as const) : (['origin', 'url'] as const);
  for (const key of unused.filter((each) => given[each] !== undefined))
    note(`Warning: ${QUESTIONS[key][0]} is ignored, since the queue is ${queue}.`);
  if (queue === 'firestore')
    return {
      queue,
      projectId: await answer('projectId', projectIdOf),
      apiKey: await answer('apiKey', apiKeyOf),
    };
  const origin = new URL(await answer('origin', (text, source) => publicUrl(text.trim(), source))).origin;
  return { queue, origin, url: await answer('url', (text, source) => relayUrlOf(text, source, origin)) };
}

/** Old projects have shorter ids or a domain before them, and the emulators take any id after `demo-`. */
const PROJECT_ID = /^(demo-[a-z0-9-]+|([a-z0-9.-]+:)?[a-z][a-z0-9-]{2,28}[a-z0-9])$/;

export function projectIdOf(given: string, source: string): string {
  const id = given.trim();
  if (PROJECT_ID.test(id) || isPlaceholder(id)) return id;
  throw mistake(
    `${source} must be the project id, as in my-site-1234, and not "${excerpt(id, 40)}". That is lower-case letters, digits and hyphens, and not the project's name, number or address. Project settings > General has it.`,
  );
}

/** The key goes into a public page, so an error never quotes what may be a secret. */
function apiKeyOf(given: string, source: string): string {
  const key = given.trim();
  const where = 'It is `apiKey` under Project settings > General > Your apps';
  if (!/^[\w-]{1,100}$/.test(key)) throw mistake(`${source} must be the public web API key. ${where}.`);
  if (!/^AIza[\w-]{35}$/.test(key) && !isPlaceholder(key))
    note(
      `Warning: a web API key usually has 39 characters and starts with AIza, and this does not. ${where}.`,
    );
  return key;
}

function relayUrlOf(given: string, source: string, origin: string): string {
  const url = publicUrl(given.trim(), source);
  const { hostname, pathname, username } = new URL(url);
  if (username || kindAt(hostname)) {
    throw mistake(
      `${source} is the address of \`hookpost serve\`, and goes into a public page. A webhook URL or a password belongs in .env.`,
    );
  }
  if (/\/f\/[\w-]+$/.test(pathname))
    throw mistake(`${source} is the address of \`hookpost serve\` itself. Leave off the /f/… at its end.`);
  if (isMixedContent(origin, url)) {
    throw mistake(
      `${source} must start with https://, since the site does: browsers block an https page from posting to http.`,
    );
  }
  if (isLoopback(url) && !isLoopback(origin))
    note(
      `Warning: visitors of ${origin} cannot reach ${url}. Before you publish, give --url an https address.`,
    );
  return url;
}

/** Most sites answer with and without `www.`, and a browser takes those for two origins. */
export function originsOf(origin: string): string[] {
  const { hostname } = new URL(origin);
  const bare = hostname.replace(/^www\.(?=.+\.)/, '');
  if (isLoopback(origin) || isIP(hostname) || !/^[\w-]+\./.test(bare)) return [origin];
  return [origin, origin.replace(hostname, bare === hostname ? `www.${bare}` : bare)];
}
