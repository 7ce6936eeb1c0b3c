import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../../config/config.js';
import { loadConfig } from '../../config/load.js';
import { enterProject, findProject, leaveProject } from './find.js';

export interface Project {
  config: Config;
  /** The project's folder, if the command was started in another. */
  movedTo?: string;
  /** Neither this folder nor one above has settings, a `.env` or a queue. */
  isMissing?: boolean;
}

/** Names that editors and people give the files by mistake. */
const NEAR_MISSES = { 'hookpost.yaml': ['hookpost.yaml.txt', 'Hookpost.yaml'], '.env': ['.env.txt'] };

/** Enters the project, and reads its settings. */
export async function loadProject(file: string | undefined): Promise<Project> {
  if (file !== undefined) return loadNamed(file);
  const folder = await findProject();
  const movedTo = folder === process.cwd() ? undefined : folder;
  if (movedTo) enterProject(movedTo);
  const config = await loadConfig();
  for (const [right, wrong] of Object.entries(NEAR_MISSES)) {
    const found = existsSync(right) ? undefined : wrong.find((name) => existsSync(name));
    if (found) config.warnings.push(`${found} is not read. Rename it to ${right}.`);
  }
  return { config, movedTo, isMissing: !folder };
}

/** With `--config`, the queue is the working directory's, unless there is none and the settings have one beside them. */
async function loadNamed(file: string): Promise<Project> {
  const config = await loadConfig({ file });
  const start = process.cwd();
  const folder = dirname(config.file ?? file);
  if (!lacksQueue(config) || existsSync('.env') || folder === start) return { config };
  enterProject(folder);
  const beside = await loadConfig({ file: config.file });
  if (!lacksQueue(beside)) return { config: beside, movedTo: folder };
  leaveProject();
  return { config };
}

/** The queue is a SQLite file that does not exist yet. */
export function lacksQueue({ env }: Config): boolean {
  return !env.firebaseProjectId && !existsSync(env.database);
}

export const NO_PROJECT = 'There is no Hookpost project in this folder or above it.';
