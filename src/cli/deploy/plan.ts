// What is left to do, going by what the Firebase project and the folder have now. Planning changes nothing.
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { type Config, directTypes } from '../../config/config.js';
import { countIndexes, missingIndexes } from '../../relay/rules/indexes.js';
import { mergeRules } from '../../relay/rules/merge.js';
import { mistake } from '../../support/errors.js';
import { closedTypes, publishFirst, typesWithoutUploads } from '../project/direct-types.js';
import { writeWhole } from '../project/files.js';
import { scriptPathOf } from '../project/generated.js';
import { locationOf, type Options } from './answers.js';
import type { Database } from './library.js';
import { LIVE_RULES, liveRules, risksOfAnonymousSignIn, rulesThatOpenTheQueue } from './live-rules.js';
import { type Deployed, localChanges } from './local-files.js';
import type { Remote } from './remote.js';

export interface Step {
  says: string;
  run(): Promise<void>;
}

export interface Plan {
  steps: Step[];
  /** Between the live rules and the new ones. */
  difference: string;
  warnings: string[];
  /** The steps bring it up to date. */
  deployed: Deployed;
}

/** With `obstacles`, no step may be taken. */
export async function planFor(
  config: Config,
  remote: Remote,
  options: Options,
): Promise<Plan | { obstacles: string[] }> {
  const database = await remote.database();
  if (database) checkUsable(database, remote);
  const releases = await remote.releases();
  const live = await liveRules(remote, releases);
  const needsAnonymous = directTypes(config).some(({ senders }) => senders === 'anyone');
  const turnsOnAnonymous = needsAnonymous && !(await remote.hasAnonymousSignIn());
  const risks = needsAnonymous ? await risksOfAnonymousSignIn(remote, releases) : [];
  const obstacles = [...rulesThatOpenTheQueue(config, live), ...(turnsOnAnonymous ? risks : [])];
  if (obstacles.length) return { obstacles };

  const app = await remote.webApp();
  const deployed = {
    project: remote.project,
    apiKey: app ? await remote.apiKeyOf(app) : '',
    rules: mergeRules(config, live, LIVE_RULES).text,
  };
  const indexes = missingIndexes(config, database && (await remote.indexes()));
  const script = scriptPathOf(options.script);
  const local = await localChanges(config, deployed, script);

  const steps: Step[] = [];
  const warnings = [...risks, ...local.warnings];
  const step = (says: string, run: () => Promise<void>) => steps.push({ says, run });
  if (!database) {
    const location = await locationOf(remote, options);
    step(`Create the Firestore database ${remote.databaseId} in ${location}. It cannot be moved later.`, () =>
      remote.createDatabase(location),
    );
  } else if (options.location && options.location !== database.locationId)
    warnings.push(`--location is ignored, since the database exists, in ${database.locationId}.`);
  if (!app) {
    step('Create a web app, for its public key.', async () => {
      deployed.apiKey = await remote.apiKeyOf(await remote.createWebApp());
    });
  }
  if (deployed.rules !== live) {
    warnings.push(...closedTypes(config), ...typesWithoutUploads(config), ...publishFirst(config));
    step("Deploy the rules. All that is outside Hookpost's block stays as it is.", async () => {
      deployed.rules = await deployBlock(config, remote);
    });
  }
  if (countIndexes(indexes))
    step(`Add Hookpost's indexes and exemptions (${countIndexes(indexes)}). None of yours is deleted.`, () =>
      remote.addIndexes(indexes),
    );
  if (local.changes.length) {
    step(`Write ${local.changes.map(({ path }) => path).join(', ')}.`, async () => {
      const { changes } = await localChanges(config, deployed, script);
      for (const { path, content } of changes) await writeWhole(path, content);
    });
  }
  if (turnsOnAnonymous) step('Turn on anonymous sign-in.', () => turnOnAnonymous(remote));
  return { steps, difference: differenceOf(live, deployed.rules), warnings, deployed };
}

function checkUsable({ type, databaseEdition }: Database, { databaseId }: Remote): void {
  const cure = 'Name another one in queue.databaseId, and this creates it.';
  if (type === 'DATASTORE_MODE')
    throw mistake(`The database ${databaseId} is in Datastore mode, which has no rules. ${cure}`);
  if (databaseEdition === 'ENTERPRISE')
    throw mistake(
      `The database ${databaseId} is of the Enterprise edition, and Hookpost needs Standard. ${cure}`,
    );
}

function differenceOf(live: string, rules: string): string {
  if (live === rules) return '';
  const options = { context: 2, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch('live rules', 'new rules', live, rules, undefined, undefined, options);
  return patch.replaceAll('\r', '');
}

/** The rules may have changed while the owner was asked, so this and `turnOnAnonymous` read them again. */
async function deployBlock(config: Config, remote: Remote): Promise<string> {
  const live = await liveRules(remote, await remote.releases());
  stopFor(rulesThatOpenTheQueue(config, live));
  const { text } = mergeRules(config, live, LIVE_RULES);
  await remote.deployRules(text);
  return text;
}

async function turnOnAnonymous(remote: Remote): Promise<void> {
  stopFor(await risksOfAnonymousSignIn(remote, await remote.releases()));
  await remote.turnOnAnonymousSignIn();
}

function stopFor(obstacles: string[]): void {
  if (obstacles.length) throw mistake(obstacles.join('\n'));
}
