// A JSON body, from its bytes to a form's entries.
import { type Entry, MAX_DEPTH } from '../../../messages/values.js';
import { decodeAs, decodeUtf8, encodingOfStart } from '../../../support/text/encoding.js';
import { isRecord, measureJson, parseJson } from '../../../support/text/json.js';
import { unicodeEscape } from '../../../support/text/text.js';
import { refuse } from '../refusal.js';
import { encodingOf, notesOnGuess, readingOf } from './charset.js';
import { MAX_FIELDS, tooManyFields } from './form-bytes.js';

/** Whatever a client calls it, JSON that is valid UTF-8 is that. */
export function decodeJson(body: Buffer, named?: string, language?: string) {
  const charset = named && encodingOf(named);
  const wide = encodingOfStart(body);
  const text = wide ? decodeAs(wide, body) : decodeUtf8(body);
  if (text !== undefined) return { text, notes: [] };
  const reading = readingOf(body, charset?.startsWith('utf-') ? undefined : charset, language);
  return { text: decodeAs(reading.charset, body), notes: reading.isSure ? [] : notesOnGuess(reading, body) };
}

export function entriesOfJson(text: string): Entry[] {
  if (measureJson(text).levels > MAX_DEPTH)
    throw refuse(400, 'TOO_DEEP', `The JSON nests deeper than ${MAX_DEPTH} levels.`);
  const json = parseJson(text) ?? parseJson(withControlsEscaped(text));
  if (!isRecord(json)) {
    throw refuse(
      400,
      'BAD_BODY',
      json === undefined ? 'The body is not valid JSON.' : 'The body must be a JSON object of fields.',
    );
  }
  const entries = Object.entries(json);
  if (entries.length > MAX_FIELDS) throw tooManyFields();
  return entries;
}

/** A shell script that puts a variable into JSON leaves its line breaks and tabs as they are. Slack takes that. */
function withControlsEscaped(json: string): string {
  let isInText = false;
  return json.replace(/\\.|"|\p{Cc}/gsu, (found) => {
    if (found === '"') isInText = !isInText;
    return isInText && found < ' ' ? unicodeEscape(found) : found;
  });
}
