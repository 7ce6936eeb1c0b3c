import { isAbsolute, relative } from 'node:path';
import type { Config } from '../../config/config.js';
import { readBytes } from '../../config/reading/file.js';
import { browserScript, SCRIPT_MARK } from '../../relay/browser-script.js';
import { mergeIndexes } from '../../relay/rules/indexes.js';
import { mergeRules } from '../../relay/rules/merge.js';
import { mistake } from '../../support/errors.js';
import { decodeText, decodeUtf8, SAVE_AS_UTF8, unreadableLine } from '../../support/text/encoding.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { fromStart } from './find.js';
import { type FirebaseJson, otherProductsWarnings, placed, readFirebaseJson } from './firebase.js';

/** The largest rules file that Firebase deploys. */
const DEPLOYABLE_BYTES = 256 * 1024;

export interface Generated {
  files: {
    role: 'rules' | 'indexes' | 'script' | 'firebase';
    path: string;
    text: string;
    existing: string | undefined;
  }[];
  /** The owner's rules that open the queue. */
  problems: string[];
  warnings: string[];
}

/** From the value of `--script`. */
export function scriptPathOf(given: string | undefined): string | undefined {
  return given && (isAbsolute(given) ? given : relative('.', fromStart(given)));
}

/** What a Firestore project's files should hold, beside what they do hold. Writes nothing. */
export async function generateFiles(config: Config, scriptPath = 'public/hookpost.js'): Promise<Generated> {
  const { databaseId } = config.queue;
  const firebaseJson = await readFirebaseJson();
  const named = namedIn(firebaseJson, databaseId);
  const paths = {
    rules: named.rules ?? 'firestore.rules',
    indexes: named.indexes ?? 'firestore.indexes.json',
  };
  const rules = await readExactly(paths.rules, MAX_BYTES.rules);
  const indexes = await readExactly(paths.indexes, MAX_BYTES.rules);
  const script = (await readBytes(scriptPath, MAX_BYTES.message))?.toString();
  if (script !== undefined && !script.startsWith(SCRIPT_MARK)) {
    throw mistake(
      `${scriptPath} was not written by Hookpost, so it is left as it is. Choose another file with --script.`,
    );
  }
  const { text, findings } = mergeRules(config, rules, paths.rules);
  const found = (kind: string) =>
    placed(
      paths.rules,
      findings.filter((each) => each.kind === kind),
    );
  const firestore = databaseId === '(default)' ? paths : [{ database: databaseId, ...paths }];
  const warnings = [...found('public'), ...(await otherProductsWarnings(firebaseJson))];
  if (Buffer.byteLength(text) > DEPLOYABLE_BYTES)
    warnings.push(`${paths.rules} is larger than the 256 KB that Firebase deploys.`);
  if (firebaseJson && !(named.rules && named.indexes))
    warnings.push(`firebase.json does not name both files. Add: "firestore": ${JSON.stringify(firestore)}`);
  return {
    files: [
      { role: 'rules', path: paths.rules, text, existing: rules },
      {
        role: 'indexes',
        path: paths.indexes,
        text: mergeIndexes(config, indexes, paths.indexes),
        existing: indexes,
      },
      { role: 'script', path: scriptPath, text: browserScript(config), existing: script },
      {
        role: 'firebase',
        path: 'firebase.json',
        text: firebaseJson?.text ?? `${JSON.stringify({ firestore }, null, 2)}\n`,
        existing: firebaseJson?.text,
      },
    ],
    problems: found('opens'),
    warnings,
  };
}

/** The files that `firebase deploy` sends for a database. */
function namedIn(
  firebaseJson: FirebaseJson | undefined,
  databaseId: string,
): { rules?: string; indexes?: string } {
  const entries = firebaseJson?.entriesOf('firestore') ?? [];
  const { rules, indexes } = entries.find(({ database = '(default)' }) => database === databaseId) ?? {};
  return {
    rules: typeof rules === 'string' ? rules : undefined,
    indexes: typeof indexes === 'string' ? indexes : undefined,
  };
}

/** With its line ends and byte-order mark, so that what is not Hookpost's can stay as it was. */
async function readExactly(path: string, maxBytes: number): Promise<string | undefined> {
  const bytes = await readBytes(path, maxBytes);
  if (!bytes) return undefined;
  const isPlainUtf8 = !bytes.includes(0) && decodeUtf8(bytes) !== undefined;
  if (isPlainUtf8) return bytes.toString();
  const { text } = decodeText(bytes);
  const garbled = unreadableLine(text);
  if (!garbled) return text;
  throw mistake(`${path}:${garbled}: not UTF-8 text, so the file is left as it is. ${SAVE_AS_UTF8}.`);
}
