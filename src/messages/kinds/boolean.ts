import { wordOf } from '../values.js';
import type { Kind, Named, Reader } from './kind.js';

export interface BooleanRule extends Named {
  kind: 'boolean';
}

export const booleanReader: Reader<BooleanRule> = {
  read(values) {
    // A hidden "0" in front of a checkbox is how frameworks send an unticked box, so the last one counts.
    const last = values.at(-1);
    if (/^(on|true|yes|1|checked)$/i.test(wordOf(last))) return true;
    return /^(off|false|no|0)$/i.test(wordOf(last)) ? false : last;
  },
  check: (value) => (typeof value === 'boolean' ? undefined : ['TYPE_BOOLEAN', 'must be yes or no']),
};

export const boolean: Kind<BooleanRule> = {
  settings: () => ({}),
  condition: (_, value) => `${value('false')} is bool`,
  cost: () => 10,
  input: () => ({ as: 'box' }),
};
