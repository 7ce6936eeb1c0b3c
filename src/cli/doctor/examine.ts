import type { Config } from '../../config/config.js';
import { loadConfig } from '../../config/load.js';
import { explainWait, readStatus, type Status, type WaitStatus } from '../../operations/status.js';
import { CURES, cureOfHold } from '../../operations/waits.js';
import type { Store } from '../../queue/store.js';
import { formatDuration, MINUTE } from '../../support/duration.js';
import { messageOf } from '../../support/errors.js';
import { plural } from '../../support/text.js';
import { withQueue } from '../invocation.js';
import { generateFiles } from '../project/generated.js';
import { type Check, fail, pass, warn } from './check.js';
import { checkDestinations } from './destinations.js';
import { checkRefusals, checkTypes } from './forms.js';

export async function examine(file: string | undefined, sendTest: boolean): Promise<Check[]> {
  let config: Config;
  try {
    config = await loadConfig({ file });
  } catch (error) {
    return [fail('settings', messageOf(error), 'Correct that, and run `hookpost doctor` again.')];
  }
  const summary = `${plural(config.types.size, 'type')}, ${plural(config.destinations.size, 'destination')}`;
  const checks = [pass('settings', `${config.file ?? 'built in'}: ${summary}`), ...checkTypes(config)];
  if (config.env.firebaseProjectId) checks.push(...checkKey(config), ...(await checkGenerated(config)));
  try {
    await withQueue(config, async ({ store }) => {
      await store.shared.get('postman');
      checks.push(
        pass(
          'queue',
          `${store.name} answers${config.env.firebaseProjectId ? ', and takes the credentials' : ''}`,
        ),
      );
      const status = await readStatus(config, store).catch(() => undefined);
      if (config.env.firebaseProjectId || !status) checks.push(await checkIndexes(config, store));
      if (status) checks.push(...checkBacklog(status), ...checkRefusals(status.refused));
      checks.push(...(await checkDestinations(config, store, sendTest)));
    });
  } catch (error) {
    checks.push(fail('queue', messageOf(error)), ...(await checkDestinations(config, undefined, sendTest)));
  }
  return checks;
}

function checkKey({ env }: Config): Check[] {
  const project = env.serviceAccount?.projectId;
  if (!project || project === env.firebaseProjectId) return [];
  return [
    warn(
      'credentials',
      `The key is project ${project}'s, not ${env.firebaseProjectId}'s.`,
      'Check FIREBASE_PROJECT_ID.',
    ),
  ];
}

/** Reads the files. What is deployed cannot be seen from here. */
async function checkGenerated(config: Config): Promise<Check[]> {
  const again = 'Run `hookpost generate`, then `npx firebase-tools deploy --only firestore`.';
  try {
    const { files, problems, warnings } = await generateFiles(config);
    const checks = files.flatMap(({ role, path, text, existing }) => {
      if (role === 'firebase' || (role === 'script' && existing === undefined)) return [];
      const name = `${role} file`;
      return text === existing
        ? pass(name, `${path} is current`)
        : fail(name, `${path} is ${existing ? 'out of date' : 'missing'}.`, again);
    });
    return [
      ...checks,
      ...problems.map((problem) => fail('other rules', problem)),
      ...warnings.map((warning) => warn('other rules', warning, 'Change the file, and deploy it again.')),
    ];
  } catch (error) {
    return [fail('rules file', messageOf(error), again)];
  }
}

/** Runs each query that needs a composite index. */
async function checkIndexes(config: Config, store: Store): Promise<Check> {
  try {
    await store.oldestPending();
    for await (const _ of store.list({ state: 'failed' })) break;
    return pass(
      'indexes',
      config.env.firestoreEmulator ? 'the emulator asks for none' : 'every query has its index',
    );
  } catch (error) {
    return fail('indexes', messageOf(error));
  }
}

/** A scheduler may be ten minutes between runs, and Firestore's note of the last run five behind. */
const QUIET_AT_MOST = 15 * MINUTE;

function checkBacklog({ oldestPendingSeconds, lastRunAt, failed, waits }: Status): Check[] {
  const waited = (oldestPendingSeconds ?? 0) * 1000;
  const quiet = lastRunAt ? Date.now() - Date.parse(lastRunAt) : Infinity;
  const ran = lastRunAt ? `a postman last ran ${formatDuration(quiet)} ago` : 'no postman has run yet';
  const finding =
    oldestPendingSeconds === null
      ? `nothing is pending; ${ran}`
      : `the oldest pending message is ${formatDuration(waited)} old; ${ran}`;
  const start =
    'Start `hookpost serve` or `hookpost postman`, or check the schedule that runs `hookpost postman --once`.';
  const neglected = waits.some(({ cause }) => cause === 'no-postman');
  const stalled = neglected || (quiet > QUIET_AT_MOST && waited > (lastRunAt ? 10 : 2) * MINUTE);
  const late =
    waited > QUIET_AT_MOST
      ? warn('postman', finding, '`hookpost list --state pending` and `hookpost show` say why.')
      : undefined;
  return [
    stalled ? fail('postman', finding, start) : (late ?? pass('postman', finding)),
    ...waits.filter(({ cause }) => cause !== 'no-postman').map(checkWait),
    ...(failed
      ? [
          warn(
            'messages',
            `${plural(failed, 'message')} failed.`,
            'See `hookpost list --state failed`, then `hookpost retry --all`.',
          ),
        ]
      : []),
  ];
}

function checkWait(wait: WaitStatus): Check {
  const { cause, reason, overdue } = wait;
  const name = cause === 'set-aside' ? 'set aside' : 'waiting';
  return (overdue ? fail : warn)(
    name,
    `${explainWait(wait)}.`,
    cause === 'held' ? cureOfHold(reason) : CURES[cause],
  );
}
