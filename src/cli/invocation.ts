import type { Config } from '../config/config.js';
import { openQueue, type Queue } from '../queue/queue.js';
import type { Store } from '../queue/store.js';
import { lacksQueue, loadProject, NO_PROJECT, type Project } from './project/load.js';
import { wrongQueueWarning } from './project/pages.js';
import { note } from './terminal.js';

export interface Invocation<Options = object> {
  args: string[];
  options: Options & { config?: string };
}

/** The project's settings. It says where they are if that is not here, and what is amiss with them. */
export async function configOf(invocation: Invocation): Promise<Config> {
  return (await announcedProject(invocation)).config;
}

async function announcedProject({ options }: Invocation): Promise<Project> {
  const project = await loadProject(options.config);
  if (project.movedTo) note(`Using the project in ${project.movedTo}.`);
  for (const warning of project.config.warnings) note(`Warning: ${warning}`);
  return project;
}

/** The same for a command whose standard error is a log. */
export async function configAndLogOf({ options }: Invocation) {
  const [{ config, movedTo }, { createLog }] = await Promise.all([
    loadProject(options.config),
    import('../support/log.js'),
  ]);
  const log = createLog(config.env.logLevel);
  if (movedTo) log.info({ folder: movedTo }, 'Using the project in another folder');
  for (const warning of [...config.warnings, ...(await wrongQueueWarning(config))]) log.warn({}, warning);
  return { config, log };
}

/** Opens the queue for the length of `work`, and creates it if need be. */
export async function withQueue<Result>(
  config: Config | Promise<Config>,
  work: (queue: Queue, config: Config) => Promise<Result>,
): Promise<Result> {
  const queue = await openQueue(await config);
  try {
    return await work(queue, await config);
  } finally {
    await queue.close();
  }
}

/** For a command that adds nothing. A queue that does not exist reads as empty, and is not created. */
export async function withStore<Result>(
  invocation: Invocation,
  work: (store: Store, config: Config) => Promise<Result>,
): Promise<Result> {
  const { config, isMissing } = await announcedProject(invocation);
  for (const warning of await wrongQueueWarning(config)) note(`Warning: ${warning}`);
  if (!lacksQueue(config)) return withQueue(config, ({ store }) => work(store, config));
  note(`${isMissing ? `${NO_PROJECT} ` : ''}There is no queue at ${config.env.database} yet.`);
  const { openAbsent } = await import('../queue/sqlite/store.js');
  const store = await openAbsent(config.env.database);
  return work(store, config).finally(() => store.close());
}
