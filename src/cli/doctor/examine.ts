import type { Config } from '../../config/config.js';
import { readStatus } from '../../operations/status/status.js';
import { openQueue, type Queue } from '../../queue/queue.js';
import type { Store } from '../../queue/store.js';
import { HEARTBEAT } from '../../records/kinds/heartbeat.js';
import { messageOf } from '../../support/errors.js';
import { lacksQueue, loadProject, type Project } from '../project/load.js';
import { type Check, fail, pass } from './check.js';
import { checkDestinations } from './destinations.js';
import { checkDisk } from './disk.js';
import { checkGenerated, checkIndexes, checkKey } from './firebase.js';
import { checkOrigins } from './origins.js';
import { checkLocalPages } from './page/local.js';
import { checkFound, checkNewQueue, checkProject } from './project.js';
import { checkSecrets, checkTypes } from './settings.js';
import { checkCaptcha, checkHeldNotices } from './spam.js';
import { checkStatus } from './status.js';
import type { VisitorOptions } from './visitor/walk.js';

export interface Examination {
  file: string | undefined;
  sendTest: boolean;
  asVisitor: VisitorOptions | undefined;
  /** Addresses or files. Given alone, they are all that is checked, so that neither the queue nor a secret is needed. */
  pages: string[];
}

export async function examine({ file, sendTest, asVisitor, pages }: Examination): Promise<Check[]> {
  let project: Project;
  try {
    project = await loadProject(file);
  } catch (error) {
    return [fail('settings', messageOf(error), 'Correct that, and run `hookpost doctor` again.')];
  }
  const { config } = project;
  const { env, relay } = config;
  const published: Check[] = [];
  for (const page of pages) {
    const { checkPublished } = await import('./page/published.js');
    published.push(...(await checkPublished(config, page)));
  }
  if (pages.length && !sendTest && !asVisitor) return [...checkFound(project), ...published];

  const checks = [
    ...(await checkProject(project)),
    ...published,
    ...(await checkLocalPages(config)),
    ...checkTypes(config),
  ];
  checks.push(
    ...checkSecrets(config),
    ...checkDisk(config),
    ...checkHeldNotices(config),
    ...(await checkCaptcha(config, sendTest || asVisitor !== undefined)),
  );
  if (!env.firebaseProjectId || relay.url) checks.push(...checkOrigins(config));
  if (env.firebaseProjectId) checks.push(...checkKey(config), ...(await checkGenerated(config)));

  const { queue, check } = await openChecked(config);
  try {
    const store = queue?.store;
    checks.push(check, ...(store ? await checkContents(config, store) : []));
    // The test message may end a destination's trouble or show it, so their state is read afterwards.
    const visited = asVisitor ? await checkAsVisitor(config, store, check, asVisitor) : [];
    const destinations = await checkDestinations(config, store, sendTest).catch(async (error) => [
      fail('queue', messageOf(error)),
      ...(await checkDestinations(config, undefined, sendTest)),
    ]);
    return [...checks, ...destinations, ...visited];
  } finally {
    await queue?.close();
  }
}

async function checkAsVisitor(
  config: Config,
  store: Store | undefined,
  queue: Check,
  options: VisitorOptions,
) {
  // Without the queue, a test message could be neither followed nor removed.
  if (queue.result === 'FAIL') return [fail('visitor', 'Not tried.', 'Mend the queue first.')];
  const { visit } = await import('./visitor/visit.js');
  return visit(config, store, options);
}

/** Gives the queue only if it exists and answers. */
async function openChecked(config: Config): Promise<{ queue?: Queue; check: Check }> {
  if (lacksQueue(config)) return { check: checkNewQueue(config) };
  let queue: Queue | undefined;
  try {
    queue = await openQueue(config);
    await queue.store.shared.get(HEARTBEAT.id);
    const credentials = config.env.firebaseProjectId ? ', and takes the credentials' : '';
    return { queue, check: pass('queue', `${queue.store.name} answers${credentials}`) };
  } catch (error) {
    await queue?.close();
    return { check: fail('queue', messageOf(error)) };
  }
}

async function checkContents(config: Config, store: Store): Promise<Check[]> {
  const status = await readStatus(config, store).catch(() => undefined);
  // Its queries show why the status could not be read.
  if (!status) return [await checkIndexes(config, store)];
  const indexes = config.env.firebaseProjectId ? [await checkIndexes(config, store)] : [];
  return [...indexes, ...checkStatus(status)];
}
