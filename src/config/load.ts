import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { HookpostError } from '../support/errors.js';
import { USED_ONCE } from '../support/settings.js';
import { guessWarning } from '../support/text/encoding.js';
import { isRecord } from '../support/text/json.js';
import type { Config } from './config.js';
import { DEFAULT_DESTINATIONS, DEFAULT_TYPES } from './defaults.js';
import { parseEnvironment } from './environment.js';
import { isHarmful } from './reading/cuts.js';
import { readVariables, type Variables } from './reading/env-file.js';
import { readOptional } from './reading/file.js';
import { settingsText } from './reading/object.js';
import { formatPath, MOST_PROBLEMS, type Problem, problemsOf } from './reading/problems.js';
import { substitute, valuesBelow } from './reading/variables.js';
import { parseSettings, spaceHint } from './reading/yaml.js';
import { resolveSettings } from './resolve.js';
import { settingsSchema } from './schema.js';
import { keepWarnings } from './sections/keep.js';
import type { Settings } from './settings.generated.js';

export interface LoadOptions {
  /** Default: `hookpost.yaml` in the working directory, or the built-in settings when there is none. */
  file?: string;
  /** In place of a file: what it would hold. */
  settings?: Settings;
  /** Default: `process.env` over the working directory's `.env`. A `.env` beside the settings always counts. */
  env?: Variables;
}

export const FILE_NAMES = ['hookpost.yaml', 'hookpost.yml', 'hookpost.json'];

/** Reads and checks the settings and the environment. Throws `INVALID_SETTINGS` with every fault it finds. */
export async function loadConfig(options: LoadOptions = {}): Promise<Config> {
  const { settings } = options;
  if (settings !== undefined && options.file !== undefined)
    throw new HookpostError('INVALID_SETTINGS', 'Give loadConfig either a file or settings, and not both.');
  const isGiven = options.file || settings !== undefined;
  const [first, ...shadowed] = isGiven ? [] : FILE_NAMES.filter((name) => existsSync(name));
  const file = options.file ?? first;
  const text = settings === undefined ? '' : settingsText(settings);
  const read = file === undefined ? { text, isGuess: false } : await readOptional(file);
  if (!read) throw new HookpostError('INVALID_SETTINGS', `The settings file ${file} does not exist.`);
  const folders = file ? [dirname(resolve(file))] : [];
  if (!options.env) folders.push(process.cwd());
  const { variables, warnings } = await readVariables(options.env ?? process.env, folders);
  const config = withWarningsOnFailure(warnings, () => parseConfig(read.text, variables, file));
  config.warnings.push(
    ...warnings,
    ...shadowed.map((name) => `${name} is ignored, since there is a ${file}.`),
  );
  if (file && read.isGuess) config.warnings.push(guessWarning(file));
  return config;
}

/** A value that `.env` cut short may be why the settings are refused. */
function withWarningsOnFailure(warnings: string[], parse: () => Config): Config {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof HookpostError) || !warnings.length) throw error;
    throw new HookpostError(error.code, [error.message, ...warnings].join('\n'));
  }
}

function withBuiltIns(given: unknown): unknown {
  if (!isRecord(given)) return given;
  return {
    ...given,
    destinations: given.destinations ?? DEFAULT_DESTINATIONS,
    types: given.types ?? DEFAULT_TYPES,
  };
}

/** The checks of `loadConfig`, on text and variables that are already read. */
export function parseConfig(text: string, variables: Variables, file?: string): Config {
  const source = parseSettings(file ?? 'settings', text);
  const given = source.data;
  const builtInTypes = isRecord(given) && !given.types;
  const complete = withBuiltIns(given);
  const { data, problems, unset, sources } = substitute(complete, variables);
  const cuts = source.cuts.slice(0, MOST_PROBLEMS);
  problems.push(...cuts.filter((cut) => isHarmful(cut, complete)));

  const describe = ({ path, message }: Problem) => {
    const names = message.startsWith('needs') ? undefined : sources.get(path.join('.'));
    const place = file ? `${file}:${source.lineOf(path)}: ` : '';
    return `${place}${formatPath(path)}${names ? ` (from ${names.join(', ')})` : ''} ${message}.`;
  };
  const fail = () =>
    new HookpostError(
      'INVALID_SETTINGS',
      problems.slice(0, MOST_PROBLEMS).map(describe).join('\n') + spaceHint(text),
    );

  if (problems.length) throw fail();
  const parsed = settingsSchema.safeParse(data, USED_ONCE);
  if (parsed.error) {
    for (const issue of parsed.error.issues)
      if (problems.length < MOST_PROBLEMS) problems.push(...problemsOf(issue, data));
    throw fail();
  }
  const env = parseEnvironment(variables);
  const warnedOf: Problem[] = [...cuts];
  const settings = resolveSettings(parsed.data, {
    complain(path, message) {
      if (problems.length < MOST_PROBLEMS)
        problems.push({ path, message: typeof message === 'string' ? message : message() });
    },
    warn: (path, message) => warnedOf.push({ path, message }),
    keysOf: source.keysOf,
    variablesAt: (path) => valuesBelow(path, sources, variables),
    env,
    unset,
    builtInTypes,
  });
  if (problems.length) throw fail();
  const isEmpty = file && isRecord(given) && Object.values(given).every((value) => value === null);
  const warnings = isEmpty ? [`${file} is empty, so the built-in settings apply.`] : warnedOf.map(describe);
  warnings.push(...keepWarnings(settings.types.values()));
  return { ...settings, file: file && resolve(file), env, warnings };
}
