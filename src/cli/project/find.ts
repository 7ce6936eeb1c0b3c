// Which folder a command works in. As git and npm do, it looks upwards from where it was started.
import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { CONNECTION_STRING, DEFAULT_DATABASE } from '../../config/environment.js';
import { FILE_NAMES } from '../../config/load.js';
import { readVariables } from '../../config/reading/env-file.js';

/** Where the command was started, while it works in another folder. */
let cameFrom: string | undefined;

/** A path that the user gave, which is relative to where they are. */
export function fromStart(path: string): string {
  return resolve(cameFrom ?? '.', path);
}

/** The nearest folder that is a project, from where the command was started. */
export async function findProject(): Promise<string | undefined> {
  const own = [...FILE_NAMES, '.env', DEFAULT_DATABASE];
  // A relative HOOKPOST_DB gives each folder a queue of its own.
  const named = process.env.HOOKPOST_DB?.trim();
  if (named && resolve(named) !== named) own.push(named);
  const start = fromStart('.');
  return own.some((name) => existsSync(fromStart(name))) ? start : projectAbove(start);
}

export async function projectAbove(start: string): Promise<string | undefined> {
  for (let folder = start; folder !== dirname(folder); ) {
    folder = dirname(folder);
    if (isShared(folder)) return undefined;
    const hasFile = [...FILE_NAMES, DEFAULT_DATABASE].some((name) => existsSync(join(folder, name)));
    if (hasFile || (await hasOwnVariables(folder))) return folder;
  }
  return undefined;
}

/** Anyone may put settings in a folder such as /tmp, which the sticky bit marks. */
function isShared(folder: string): boolean {
  return Boolean(statSync(folder).mode & 0o1000);
}

/** Many programs keep a `.env`, so one further up counts only if it sets something of Hookpost's. */
async function hasOwnVariables(folder: string): Promise<boolean> {
  const read = await readVariables({}, [folder]).catch(() => undefined);
  const isOwn = (name: string) => /^(HOOKPOST_\w+|SLACK_WEBHOOK_URL|FIREBASE_PROJECT_ID)$/.test(name);
  return Object.keys(read?.variables ?? {}).some(isOwn);
}

/** Makes the project the working directory, so that its files and its queue are found as from there. */
export function enterProject(folder: string): void {
  for (const name of ['HOOKPOST_DB', 'GOOGLE_APPLICATION_CREDENTIALS']) {
    const path = process.env[name]?.trim();
    if (path && !CONNECTION_STRING.test(path)) process.env[name] = fromStart(path);
  }
  cameFrom ??= process.cwd();
  process.chdir(folder);
}

export function leaveProject(): void {
  process.chdir(fromStart('.'));
  cameFrom = undefined;
}
