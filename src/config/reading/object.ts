// Settings that a program gives as an object.
import { HookpostError, messageOf } from '../../support/errors.js';
import { isRecord } from '../../support/text/json.js';
import { excerpt } from '../../support/text/text.js';

/** As the text of a file, so that one set of checks serves both. */
export function settingsText(settings: unknown): string {
  try {
    if (!isRecord(settings)) throw new Error('they must be an object of keys and values');
    return JSON.stringify(settings, onlyPlainData);
  } catch (error) {
    const reason = excerpt(messageOf(error), 200);
    throw new HookpostError('INVALID_SETTINGS', `The settings cannot be read: ${reason}.`, { cause: error });
  }
}

/** JSON would leave anything else out, or make it `null` or `{}`, and a default would then apply in silence. */
function onlyPlainData(key: string, value: unknown): unknown {
  const isPlain =
    typeof value === 'number'
      ? Number.isFinite(value)
      : /^\[object (Object|Array|String|Boolean|Null|Undefined)\]$/.test(
          Object.prototype.toString.call(value),
        );
  if (isPlain) return value;
  throw new Error(`${key || 'the whole'} must be text, a number, true or false, a list or a plain object`);
}
