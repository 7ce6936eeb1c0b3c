// Where the Firebase CLI is, what its own files say, and the commands that deploy them.
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { readBytes, readOptional } from '../../config/reading/file.js';
import { type Finding, publicAllows, publicRealtimeRules } from '../../relay/rules/audit.js';
import { parseRules } from '../../relay/rules/parse.js';
import { isRecord } from '../../support/text/json.js';
import { parseJsonFile } from '../../support/text/json-file.js';
import { MAX_BYTES } from '../../support/units/limits.js';

/** The folder of firebase-tools, if the project has it, or else Hookpost's own clone. */
export function installedFirebaseTools(): string | undefined {
  for (const from of [resolve('package.json'), import.meta.url]) {
    try {
      return dirname(createRequire(from).resolve('firebase-tools/package.json'));
    } catch {
      // Not installed there.
    }
  }
  return undefined;
}

export const LOG_IN = 'npx firebase-tools login';

export function deployCommand(projectId = 'PROJECT'): string {
  return `npx firebase-tools deploy --only firestore --project ${projectId}`;
}

export function redeployCure(projectId: string | undefined): string {
  return `Run \`hookpost deploy\`; or by hand \`hookpost generate\`, then \`${deployCommand(projectId)}\`.`;
}

export interface FirebaseJson {
  text: string;
  /** A product's entries, of which there may be one or a list. */
  entriesOf(product: string): Record<string, unknown>[];
}

export async function readFirebaseJson(): Promise<FirebaseJson | undefined> {
  const text = (await readOptional('firebase.json'))?.text;
  if (text === undefined) return undefined;
  const json = text.trim() ? parseJsonFile('firebase.json', text, { comments: true }) : {};
  return { text, entriesOf: (product) => [isRecord(json) && json[product]].flat().filter(isRecord) };
}

/** Anonymous sign-in is for the whole project, so it opens such rules of Storage and the Realtime Database too. */
export async function otherProductsWarnings(firebase: FirebaseJson | undefined): Promise<string[]> {
  const storage = await rulesOf(firebase, 'storage', 'storage.rules');
  const realtime = await rulesOf(firebase, 'database', 'database.rules.json');
  return [
    ...storage.flatMap(([file, text]) =>
      placed(file, publicAllows(parseRules(text, file, 'firebase.storage'))),
    ),
    ...realtime.flatMap(([file, text]) => placed(file, publicRealtimeRules(text))),
  ];
}

/** Each as `FILE:LINE: what is wrong`. */
export function placed(file: string, findings: readonly Finding[]): string[] {
  return findings.map(({ line, message }) => `${file}:${line}: ${message}`);
}

async function rulesOf(firebase: FirebaseJson | undefined, product: string, usual: string) {
  const named = firebase?.entriesOf(product).flatMap(({ rules }) => (typeof rules === 'string' ? rules : []));
  const files: [name: string, text: string][] = [];
  for (const file of new Set(named?.length ? named : [usual])) {
    // These are another product's, and must not stop Hookpost.
    const bytes = await readBytes(file, MAX_BYTES.rules).catch(() => undefined);
    if (bytes) files.push([file, bytes.toString()]);
  }
  return files;
}
