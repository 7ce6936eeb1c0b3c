// One Firebase project, as `deploy` reads and changes it.
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Indexes } from '../../relay/rules/indexes.js';
import { withDeadline } from '../../support/async/clock.js';
import { remember } from '../../support/async/remember.js';
import { mistake } from '../../support/errors.js';
import { MINUTE } from '../../support/units/duration.js';
import { explainFailure, FINDING_THE_PROJECT, noSuchProject } from './failures.js';
import { type Database, type Library, loadLibrary } from './library.js';

/** Rules that are live. `name` is `cloud.firestore` or `firebase.storage`, and then a database or bucket. */
export interface Release {
  name: string;
  /** Read when they are first asked for. */
  files(): Promise<string[]>;
}

const READING = MINUTE;
const CHANGING = 10 * MINUTE;

export class Remote {
  readonly project: string;
  readonly databaseId: string;
  /** Undefined with a service account or a token. */
  readonly account: string | undefined;
  readonly #library: Library;

  constructor(project: string, databaseId: string, library: Library, account: string | undefined) {
    this.project = project;
    this.databaseId = databaseId;
    this.account = account;
    this.#library = library;
  }

  /** As the account that firebase-tools uses in this folder. */
  static async open(project: string, databaseId: string): Promise<Remote> {
    const library = await loadLibrary();
    const account = library('auth').selectAccount(undefined, process.cwd());
    const remote = new Remote(project, databaseId, library, account?.user.email);
    const found = await remote.#attempt(FINDING_THE_PROJECT, READING, async () => {
      await library('requireAuth').requireAuth({ ...account, project });
      return library('management/projects').checkFirebaseEnabledForCloudProject(project);
    });
    if (!found) throw mistake(noSuchProject(project));
    return remote;
  }

  async database(): Promise<Database | undefined> {
    const { list } = this.#library('index').firestore.databases;
    const all = await this.#attempt('list the databases', READING, () => this.#run(list));
    return all.find(({ name }) => name.endsWith(`/databases/${this.databaseId}`));
  }

  async locations(): Promise<string[]> {
    const { locations } = this.#library('index').firestore;
    const all = await this.#attempt('list the locations', READING, () => this.#run(locations));
    return all.map(({ locationId }) => locationId).sort();
  }

  async createDatabase(location: string): Promise<void> {
    const { create } = this.#library('index').firestore.databases;
    try {
      await this.#attempt('create the database', CHANGING, () =>
        this.#run((options) => create(this.databaseId, { ...options, location, edition: 'standard' })),
      );
    } catch (error) {
      // firebase-tools says "Not found" of a database that it had to wait for.
      if (!(await this.database())) throw error;
    }
  }

  /** Its id. Any will do, since all share the project's web API key. */
  async webApp(): Promise<string | undefined> {
    const [app] = await this.#attempt('list the web apps', READING, () =>
      this.#library('management/apps').listFirebaseApps(this.project, 'WEB'),
    );
    return app?.appId;
  }

  async createWebApp(): Promise<string> {
    const { appId } = await this.#attempt('create a web app', CHANGING, () =>
      this.#library('management/apps').createWebApp(this.project, { displayName: 'Hookpost' }),
    );
    return appId;
  }

  apiKeyOf(appId: string): Promise<string> {
    return this.#attempt('read the web API key', READING, async () => {
      const { apiKey = '' } = await this.#library('management/apps').getAppConfig(appId, 'WEB');
      if (/^[\w-]+$/.test(apiKey)) return apiKey;
      throw new Error(`the web app ${appId} has none`);
    });
  }

  /** Of every Firestore database and every bucket. */
  async releases(): Promise<Release[]> {
    const rules = this.#library('gcp/rules');
    const doing = 'read the live rules';
    const all = await this.#attempt(doing, READING, () => rules.listAllReleases(this.project));
    return all.map(({ name, rulesetName }) => ({
      name: name.replace(/^.*?\/releases\//, ''),
      files: remember(async () => {
        const files = await this.#attempt(doing, READING, () => rules.getRulesetContent(rulesetName));
        return files.map(({ content }) => content);
      }),
    }));
  }

  /** By the name of each Realtime Database. */
  realtimeRules(): Promise<Map<string, string>> {
    const { database } = this.#library('index');
    return this.#attempt("read the Realtime Database's rules", READING, async () => {
      const rules = new Map<string, string>();
      const instances = await this.#library('management/database').listDatabaseInstances(this.project, '-');
      for (const { name: instance } of instances.filter(({ state }) => state !== 'DELETED')) {
        await this.#run(async (options) => {
          const output = join(options.cwd, 'rules');
          await database.get('/.settings/rules', { ...options, instance, output });
          rules.set(instance, await readFile(output, 'utf8'));
        });
      }
      return rules;
    });
  }

  indexes(): Promise<Indexes> {
    const { indexes } = this.#library('index').firestore;
    return this.#attempt('list the indexes', READING, () =>
      this.#run((options) => indexes({ ...options, database: this.databaseId })),
    );
  }

  /** Google answers with an error until Authentication has been set up. */
  hasAnonymousSignIn(): Promise<boolean> {
    return withDeadline(this.#library('gcp/identityPlatform').getConfig(this.project), READING).then(
      ({ signIn }) => signIn?.anonymous?.enabled === true,
      () => false,
    );
  }

  deployRules(text: string): Promise<void> {
    const firestore = { database: this.databaseId, rules: 'firestore.rules' };
    return this.#deploy('deploy the rules', { firestore }, { [firestore.rules]: text });
  }

  /** With no one to ask and without `force`, firebase-tools deletes none of the others. */
  addIndexes(indexes: Indexes): Promise<void> {
    const firestore = { database: this.databaseId, indexes: 'indexes.json' };
    return this.#deploy('add the indexes', { firestore }, { [firestore.indexes]: JSON.stringify(indexes) });
  }

  turnOnAnonymousSignIn(): Promise<void> {
    return this.#deploy('turn on anonymous sign-in', { auth: { providers: { anonymous: true } } });
  }

  async #deploy(doing: string, firebaseJson: object, files = {}): Promise<void> {
    const { deploy } = this.#library('index');
    const only = Object.keys(firebaseJson).join();
    await this.#attempt(doing, CHANGING, () =>
      this.#run((options) => deploy({ ...options, only }), {
        ...files,
        'firebase.json': JSON.stringify(firebaseJson),
      }),
    );
  }

  /** Runs a command in a folder with these files alone, so that the owner's hooks, aliases and targets play no part. */
  async #run<Result>(
    command: (options: { cwd: string }) => Promise<Result>,
    files: Record<string, string> = { 'firebase.json': '{}' },
  ): Promise<Result> {
    const cwd = await mkdtemp(join(tmpdir(), 'hookpost-deploy-'));
    try {
      for (const [name, text] of Object.entries(files)) await writeFile(join(cwd, name), text);
      const options = { cwd, project: this.project, account: this.account, nonInteractive: true };
      return await command(options);
    } finally {
      await rm(cwd, { recursive: true, force: true });
    }
  }

  #attempt<Result>(doing: string, patience: number, work: () => Promise<Result>): Promise<Result> {
    return withDeadline(work(), patience, () => new Error('Google gave no answer in time')).catch((error) => {
      throw mistake(explainFailure(error, doing, this.project));
    });
  }
}
