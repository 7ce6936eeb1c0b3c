// The limits on what an owner hands to Hookpost. docs/reference/limits.md lists them, and a test holds it to these.
import { KB, MB } from './size.js';

export const MAX_BYTES = {
  /** The settings, and every other small file of a project. */
  settings: 256 * KB,
  rules: 512 * KB,
  /** A message file, or a line of an export. JSON may take six bytes for each of a document's. */
  message: 8 * MB,
  /** What `doctor` reads of a site. */
  page: 5 * MB,
  /** A signed event. The rest of what a stored message may have is for its fields. */
  event: 850 * KB,
};

export const MAX_LEVELS = { settings: 100, rules: 100, message: 1000, page: 1000 };

/** Of destinations, of types, of one type's fields and of aliases; and of the fields in a message file. */
export const MAX_NAMES = 1000;

/** Notes and replies: the length of one, the number and size of one message's, and the replies that wait in all. */
export const MAX_NOTES = { characters: 10_000, count: 50, bytes: 100 * KB, waiting: 500 };

/** In a JSON file or line, and in the settings with each alias spelled out. No stored message has as many. */
export const MAX_VALUES = 500_000;
