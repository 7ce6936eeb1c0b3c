// firebase-tools, loaded as a library. Its commands do what they can. It has none that reads the live rules or the
// sign-in methods, and its `apps:create` also makes a Hosting site, so those use the modules behind its commands.
import { exec } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import type { Indexes } from '../../relay/rules/indexes.js';
import { mistake } from '../../support/errors.js';
import { excerpt } from '../../support/text/text.js';
import { MINUTE } from '../../support/units/duration.js';
import { installedFirebaseTools } from '../project/firebase.js';
import { note } from '../terminal.js';

/** The one that the tests run. Another major version may have other modules, and an earlier one cannot deploy `auth`. */
const TESTED_VERSION = '15.38.1';

export interface Database {
  name: string;
  locationId: string;
  type?: string;
  databaseEdition?: string;
}

type Command<Result = unknown> = (options: object) => Promise<Result>;
type CommandOn = (argument: string, options: object) => Promise<unknown>;

/** What Hookpost uses of each module, by its path in `lib/`. */
interface Modules {
  index: {
    deploy: Command;
    database: { get: CommandOn };
    firestore: {
      databases: { list: Command<Database[]>; create: CommandOn };
      indexes: Command<Indexes>;
      locations: Command<{ locationId: string }[]>;
    };
  };
  auth: { selectAccount(email: undefined, folder: string): { user: { email: string } } | undefined };
  requireAuth: { requireAuth: Command };
  'gcp/identityPlatform': {
    getConfig(project: string): Promise<{ signIn?: { anonymous?: { enabled?: boolean } } }>;
  };
  'gcp/rules': {
    listAllReleases(project: string): Promise<{ name: string; rulesetName: string }[]>;
    getRulesetContent(name: string): Promise<{ content: string }[]>;
  };
  'management/apps': {
    listFirebaseApps(project: string, platform: 'WEB'): Promise<{ appId: string }[]>;
    createWebApp(project: string, options: { displayName: string }): Promise<{ appId: string }>;
    getAppConfig(appId: string, platform: 'WEB'): Promise<{ apiKey?: string }>;
  };
  'management/database': {
    listDatabaseInstances(project: string, location: '-'): Promise<{ name: string; state?: string }[]>;
  };
  'management/projects': {
    checkFirebaseEnabledForCloudProject(project: string): Promise<object | undefined>;
  };
}

export type Library = <Path extends keyof Modules>(path: Path) => Modules[Path];

export async function loadLibrary(): Promise<Library> {
  const installed = installedFirebaseTools();
  const folder = installed && isUsable(installed) ? installed : await fetchWithNpx();
  // With these it would read an emulator's rules, and take them for the live ones.
  for (const name of Object.keys(process.env)) if (name.endsWith('_EMULATOR_HOST')) delete process.env[name];
  const require = createRequire(join(folder, 'package.json'));
  return (path) => require(`./lib/${path}.js`);
}

function isUsable(folder: string): boolean {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return false;
  const [major, minor] = String(JSON.parse(readFileSync(file, 'utf8')).version).split('.');
  const [testedMajor, testedMinor] = TESTED_VERSION.split('.');
  return major === testedMajor && Number(minor) >= Number(testedMinor);
}

/** npx puts the package's `.bin` on the PATH of what it runs. */
async function fetchWithNpx(): Promise<string> {
  const name = `firebase-tools@${TESTED_VERSION}`;
  note(`Getting ${name} through npx. The first time, that takes a minute or two.`);
  const command = `npx --yes --ignore-scripts --package=${name} --call "node -p process.env.PATH"`;
  const { stdout = '', stderr = '' } = await promisify(exec)(command, { timeout: 10 * MINUTE }).catch(
    (failure) => failure,
  );
  const folders = String(stdout).trim().split(delimiter);
  const folder = folders.map((bin) => join(bin, '../firebase-tools')).find(isUsable);
  if (folder) return folder;
  throw mistake(
    `npx could not get firebase-tools (${excerpt(stderr, 200)}). Run: npm install --save-dev ${name}`,
  );
}
