import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { HookpostError } from '../support/errors.js';
import { isRecord } from '../support/json.js';
import type { Config } from './config.js';
import { DEFAULT_DESTINATIONS, DEFAULT_TYPES } from './defaults.js';
import { parseEnvironment, readVariables, type Variables } from './environment.js';
import { parseSettings, readOptional } from './file.js';
import { formatPath, type Problem, problemsOf } from './problems.js';
import { resolveSettings } from './resolve.js';
import { settingsSchema } from './schema.js';
import { substitute } from './variables.js';

export interface LoadOptions {
  /** Default: `hookpost.yaml` in the working directory, or the built-in settings when there is none. */
  file?: string;
  /** Default: `process.env` over the working directory's `.env`. A `.env` beside the settings always counts. */
  env?: Variables;
}

const FILE_NAMES = ['hookpost.yaml', 'hookpost.yml', 'hookpost.json'];

/** Reads and checks the settings and the environment. Throws `INVALID_SETTINGS` with every fault it finds. */
export async function loadConfig(options: LoadOptions = {}): Promise<Config> {
  const file = options.file ?? FILE_NAMES.find((name) => existsSync(name));
  const text = file === undefined ? '' : await readOptional(file);
  if (text === undefined)
    throw new HookpostError('INVALID_SETTINGS', `The settings file ${file} does not exist.`);
  const folders = [...(file ? [dirname(resolve(file))] : []), ...(options.env ? [] : [process.cwd()])];
  return parseConfig(text, await readVariables(options.env ?? process.env, folders), file);
}

/** The checks of `loadConfig`, on text and variables that are already read. */
export function parseConfig(text: string, variables: Variables, file?: string): Config {
  const source = parseSettings(file ?? 'settings', text);
  const given = source.data;
  const builtInTypes = isRecord(given) && !given.types;
  const complete = isRecord(given)
    ? {
        ...given,
        destinations: given.destinations ?? DEFAULT_DESTINATIONS,
        types: given.types ?? DEFAULT_TYPES,
      }
    : given;
  const { data, problems, unset, sources } = substitute(complete, variables);

  const describe = ({ path, message }: Problem) => {
    const names = message.startsWith('needs') ? undefined : sources.get(path.join('.'));
    const place = file ? `${file}:${source.lineOf(path)}: ` : '';
    return `${place}${formatPath(path)}${names ? ` (from ${names.join(', ')})` : ''} ${message}.`;
  };
  const fail = () => new HookpostError('INVALID_SETTINGS', problems.map(describe).join('\n'));

  if (problems.length) throw fail();
  const parsed = settingsSchema.safeParse(data);
  if (parsed.error) {
    problems.push(...parsed.error.issues.flatMap((issue) => problemsOf(issue, data)));
    throw fail();
  }
  const settings = resolveSettings(parsed.data, {
    complain: (path, message) => problems.push({ path, message }),
    keysOf: source.keysOf,
    unset,
    builtInTypes,
  });
  if (problems.length) throw fail();
  return { ...settings, file: file && resolve(file), env: parseEnvironment(variables) };
}
