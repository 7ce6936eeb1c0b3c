// The kind `file`. Files travel beside the payload, which holds nothing for such a field.
import { formatBytes, inLargestUnit } from '../../support/units/size.js';
import type { FieldError } from '../fields.js';
import type { Kind, Named, Reader } from './kind.js';

export interface FileRule extends Named {
  kind: 'file';
  /** Extensions without their dot, and media types. Without it, any file is taken. */
  accept?: string[];
  /** Of each file, in bytes. */
  maxSize: number;
  maxCount: number;
}

/** A form without the right `enctype` sends a file's name in its place. */
export const fileReader: Reader<FileRule> = {
  read: (values) => values[0],
  check: (value) => (value === '' ? undefined : ['TYPE_FILE', 'came without its file. Please attach it']),
};

export const file: Kind<FileRule> = {
  settings: (of) => ({ accept: of.fileKinds, maxSize: of.fileSize, maxCount: of.fileCount }),
  condition: (_, value) => `${value("''")} == ''`,
  cost: () => 10,
  input: ({ accept = [], maxCount }) => ({
    as: 'file',
    accept: accept.map((each) => (each.includes('/') ? each : `.${each}`)).join(),
    multiple: maxCount > 1,
  }),
  samples: () => ({ valid: [], invalid: [] }),
};

/** What is wrong with a field's file, as far as that shows without its content. `index` counts from 0. */
export function checkFileLimits(
  { name: field, maxSize, maxCount }: FileRule,
  { name, size }: { name: string; size: number },
  index: number,
): FieldError | undefined {
  const count = `${maxCount} file${maxCount > 1 ? 's' : ''}`;
  if (index >= maxCount)
    return { ...fileError(field, 'TOO_MANY_FILES', name, 'it takes at most', count), maxCount };
  if (size > maxSize)
    return {
      ...fileError(field, 'FILE_TOO_LARGE', name, 'it is larger than', formatBytes(maxSize)),
      maxSize,
    };
}

export function fileError(field: string, code: string, file: string, why: string, limit: string): FieldError {
  return { field, code, message: `cannot take “${file}”: ${why} ${limit}`, file, limit };
}

/** The size or the number that a file is past, in a language. */
export function limitOf({ maxSize, maxCount }: FieldError, locale: string | undefined) {
  if (!maxSize) return maxCount;
  const [count, power] = inLargestUnit(maxSize);
  return count.toLocaleString(locale, { style: 'unit', unit: `${['', 'kilo', 'mega', 'giga'][power]}byte` });
}

export function noUploads(field: string, file: string): FieldError {
  const message = `cannot take the file “${file}” here. Please send the message without it`;
  return { field, code: 'NO_FILE_UPLOADS', message, file };
}
