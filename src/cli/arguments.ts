import { mistake } from '../support/errors.js';
import { parseDuration } from '../support/units/duration.js';
import { baseUrlOf, isHttpUrl } from '../support/url.js';

export function oneOf<Choice extends string>(
  flag: string,
  given: string,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((each) => each === given.toLowerCase());
  if (choice) return choice;
  throw mistake(`${flag} must be one of ${choices.join(', ')}, and not "${given}".`);
}

export function wholeNumber(flag: string, given: string, min: number, max: number): number {
  if (/^\d+$/.test(given) && Number(given) >= min && Number(given) <= max) return Number(given);
  throw mistake(`${flag} must be a whole number from ${min} to ${max}, and not "${given}".`);
}

/** An age such as `7d` or an ISO date, as a time. A date without a zone is in UTC, as the output is. */
export function pointInTime(flag: string, given: string): number {
  const age = parseDuration(given);
  if (age !== undefined) return Math.max(Date.now() - age, 0);
  const [, day, time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-][\d:]+)?)?$/.exec(given) ?? [];
  const at = Date.parse(`${day}T${time}${zone}`);
  if (day && !Number.isNaN(at)) return at;
  throw mistake(`${flag} must be an age such as 30d, or a date such as 2026-01-31, and not "${given}".`);
}

/** Without a slash at its end. */
export function publicUrl(given: string | undefined, flag = '--url'): string {
  if (!given || !isHttpUrl(given) || /[?#]/.test(given)) {
    throw mistake(`${flag} must be an address with its https:// or http://, such as https://example.com.`);
  }
  return baseUrlOf(given);
}
