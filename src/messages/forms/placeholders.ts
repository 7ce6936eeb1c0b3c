// What the owner's words may say of an error, in the language of the page.
import type { FieldError, FieldRule } from '../fields.js';
import { limitOf } from '../kinds/file.js';

/** `language` is a page's `lang`, which may be anything. */
export function placeholdersOf(error: FieldError, field: FieldRule | undefined, language = ''): object {
  const locale = localeOf(language);
  const { min, max, options = [] } = (field ?? {}) as { min?: Bound; max?: Bound; options?: string[] };
  const anyOf = (items: string[]) => new Intl.ListFormat(locale, { type: 'disjunction' }).format(items);
  const bound = (value: Bound | undefined, none: number) => {
    if (field?.kind === 'date')
      return value ? new Date(value).toLocaleDateString(locale, { dateStyle: 'long', timeZone: 'UTC' }) : '…';
    // A visitor who is told "1,000" and writes that would be refused again.
    return (value ?? none).toLocaleString(locale, { useGrouping: false, maximumFractionDigits: 20 });
  };
  return {
    ...field,
    ...error,
    min: bound(min, -Infinity),
    max: bound(max, Infinity),
    options: anyOf(options),
    limit: error.accept ? anyOf(error.accept) : limitOf(error, locale),
  };
}

type Bound = number | string;

export function localeOf(language: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(language.replace('_', '-'))[0];
  } catch {
    return undefined;
  }
}
