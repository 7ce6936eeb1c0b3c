import { KINDS } from '../../destinations/index.js';
import { HookpostError } from '../../support/errors.js';
import { isUnreadable, SAVE_AS_UTF8 } from '../../support/text/encoding.js';
import { isRecord } from '../../support/text/json.js';
import { GARBLED_IN_ENV, type Variables } from './env-file.js';
import type { Path, Problem } from './problems.js';
import { HIDDEN_VARIABLE } from './yaml.js';

const ONLY_FOR_DELIVERY = new Set([...KINDS.values()].flatMap(({ needs }) => needs));
const VARIABLE = /\$\{(\w+)\}/g;

export const CAPTCHA_SECRET = 'relay.captcha.secret';

/** A postman on another machine reads the same settings, and need not be given these. */
const ONLY_FOR_SERVERS =
  /^(relay\.captcha\.secret|types\.[^.]+\.source\.secret|inbox\.members\.[^.]+\.key)(?=\.\d+$|$)/;

/** For the server that needs such a setting. */
export function demandSet(setting: string, unset: readonly string[]): void {
  if (!unset.length) return;
  const problem = `${setting} needs ${unset.join(' and ')}, which is not set`;
  throw new HookpostError('INVALID_SETTINGS', `${problem}. Set it in the environment or in .env.`);
}

export interface Substituted {
  data: unknown;
  problems: Problem[];
  /** The unset variables that only some commands need: by destination, or by the path of a server's secret. */
  unset: Map<string, string[]>;
  /** The variables that each value was read from, by its path joined with dots. */
  sources: Map<string, string[]>;
}

/** Replaces each `${NAME}`, and drops keys with no value so that their defaults apply. */
export function substitute(settings: unknown, variables: Variables): Substituted {
  const result: Substituted = { data: undefined, problems: [], unset: new Map(), sources: new Map() };

  function visit(value: unknown, path: Path): unknown {
    if (typeof value === 'string') return replace(reveal(value), path);
    if (Array.isArray(value))
      return value.map((item, index) => visit(item, [...path, index])).filter((item) => item !== undefined);
    if (!isRecord(value)) return value;
    // A destination, type, field or condition that is only a name is a mistake, not an absence.
    const isCondition = path[2] === 'routes' && path[4] === 'when';
    const named = isCondition || ['destinations', 'types', 'fields'].includes(String(path.at(-1)));
    const isSentAsItIs = path[0] === 'destinations' && (path[2] === 'body' || path[2] === 'headers');
    // So is a member's key without a value: an absent `types` would open every type to them.
    const isOfMembers = path[0] === 'inbox' && path[1] === 'members';
    const keepsNulls = named || isSentAsItIs || isOfMembers;
    const entries = Object.entries(value).filter(([, item]) => keepsNulls || item !== null);
    for (const [key] of entries) checkReadable(key, [...path, key]);
    return Object.fromEntries(entries.map(([key, item]) => [reveal(key), visit(item, [...path, key])]));
  }

  /** Only what is used must be readable, so a comment may be in any code page. */
  function checkReadable(text: string, path: Path): void {
    if (isUnreadable(text)) result.problems.push({ path, message: `is not UTF-8 text. ${SAVE_AS_UTF8}` });
  }

  function replace(text: string, path: Path): string | undefined {
    checkReadable(text, path);
    const serverSecret = ONLY_FOR_SERVERS.exec(path.join('.'))?.[0];
    const isKey = path[0] === 'destinations' && (path[2] === 'key' || path[2] === 'token');
    // Settings with such a captcha secret load in every release.
    const isSecret = isKey || (serverSecret && serverSecret !== CAPTCHA_SECRET);
    if ((path.at(-1) === 'url' || isSecret) && /^\$\w+$/.test(text))
      result.problems.push({ path, message: 'needs braces around its variable, as in ${NAME}' });
    const names = [...text.matchAll(VARIABLE)].map((match) => String(match[1]));
    if (!names.length || reachesBrowsers(path)) return text;
    result.sources.set(path.join('.'), names);
    const garbled = names.find((name) => isUnreadable(variables[name] ?? ''));
    if (garbled) result.problems.push({ path, message: `needs ${garbled}, which ${GARBLED_IN_ENV}` });
    const missing = names.filter((name) => !variables[name]?.trim());
    if (!missing.length) return text.replace(VARIABLE, (_, name) => variables[name]?.trim() ?? '');
    const isForDelivery = path[0] === 'destinations' && ONLY_FOR_DELIVERY.has(String(path[2]));
    const neededBy = isForDelivery ? String(path[1]) : serverSecret;
    if (neededBy !== undefined) {
      result.unset.set(neededBy, [...(result.unset.get(neededBy) ?? []), ...missing]);
    } else {
      result.problems.push({
        path,
        message: `needs ${missing.join(' and ')}, which is not set in the environment or .env`,
      });
    }
    return undefined;
  }

  result.data = visit(settings, []);
  return result;
}

/** The values of the variables that the settings at and below a path were read from. */
export function valuesBelow(path: Path, sources: Substituted['sources'], variables: Variables): string[] {
  const below = [...sources].filter(([at]) => `${at}.`.startsWith(`${path.join('.')}.`));
  return below.flatMap(([, names]) => names.flatMap((name) => variables[name]?.trim() || []));
}

/** Nothing from the environment goes into these. */
function reachesBrowsers([section, , key, , ofField]: Path): boolean {
  if (section !== 'types') return false;
  if (key === 'fields') return ofField === 'label' || ofField === 'options';
  return key === 'words' || key === 'honeypot' || key === 'hide';
}

function reveal(text: string): string {
  return text.replace(HIDDEN_VARIABLE, '${$1}');
}
