// Whether this is the project that its owner thinks it is.
import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../../config/config.js';
import { plural } from '../../support/text/text.js';
import { projectAbove } from '../project/find.js';
import { NO_PROJECT, type Project } from '../project/load.js';
import { type Check, fail, pass, warn } from './check.js';
import { nearestExisting } from './disk.js';

export async function checkProject(project: Project): Promise<Check[]> {
  const { config, isMissing } = project;
  const summary = `${plural(config.types.size, 'type')}, ${plural(config.destinations.size, 'destination')}`;
  const checks = [pass('settings', `${config.file ?? 'built in'}: ${summary}`), ...checkFound(project)];
  const above = config.file || isMissing ? undefined : await projectAbove(process.cwd());
  if (above) {
    const finding = `${process.cwd()} has a queue or a .env of its own, so the project in ${above} is not used.`;
    checks.push(warn('project', finding, 'If that is a mistake, export its messages and remove the two.'));
  }
  for (const warning of config.warnings)
    checks.push(warn('settings', warning, 'Change the file, if that is not meant.'));
  return checks;
}

export function checkFound({ isMissing }: Project): Check[] {
  return isMissing
    ? [warn('project', NO_PROJECT, "Go to your project's folder, or run `hookpost init`.")]
    : [];
}

/** For a SQLite file that does not exist. */
export function checkNewQueue({ env }: Config): Check {
  const folder = nearestExisting(dirname(env.database));
  if (isWritableFolder(folder))
    return pass('queue', `there is none at ${env.database} yet; \`hookpost serve\` will create it`);
  const fix = 'Let this user write to that folder, or set HOOKPOST_DB.';
  return fail('queue', `There is no queue at ${env.database}, and none can be created in ${folder}.`, fix);
}

function isWritableFolder(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
