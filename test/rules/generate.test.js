import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { settingsType } from '../../scripts/settings-type.js';
import { loadRules } from '../../src/cli/dev/emulators.ts';
import { parseConfig } from '../../src/config/load.ts';
import { settingsJsonSchema } from '../../src/config/schema.ts';
import { KINDS } from '../../src/messages/kinds/index.ts';
import { browserScript } from '../../src/relay/browser-script.ts';
import { mergeIndexes } from '../../src/relay/rules/indexes.ts';
import { mergeRules } from '../../src/relay/rules/merge.ts';
import { runCommand } from '../support/command.js';
import { ROOT } from '../support/process.js';
import { CONTACT, ORDER } from '../support/types.js';
import { emulators, tempFolder } from '../support/world.js';

const config = parseConfig('', {});
const read = (...path) => readFileSync(join(...path), 'utf8');
const generate = (cwd) =>
  runCommand(['generate'], { cwd, env: { SLACK_WEBHOOK_URL: 'https://s3cret.example' } });
const owners = (inner) =>
  `rules_version = '2';\nservice cloud.firestore {\n  match /databases/{database}/documents {\n${inner}\n  }\n}\n`;
const kindsIn = (inner) => mergeRules(config, owners(inner)).findings.map(({ kind }) => kind);

test("the repository's generated files are those of the default settings", async () => {
  const folder = tempFolder();
  expect((await generate(folder)).status).toBe(0);
  for (const file of ['firestore.rules', 'firestore.indexes.json', 'firebase.json'])
    expect(read(ROOT, file), file).toBe(read(folder, file));
  expect(JSON.parse(read(ROOT, 'hookpost.schema.json')), 'npm run schema rewrites it').toEqual(
    settingsJsonSchema(),
  );
  expect(read(ROOT, 'src/config/settings.generated.ts'), 'npm run schema rewrites it').toBe(
    settingsType(settingsJsonSchema()),
  );
  const script = read(folder, 'public/hookpost.js');
  expect(gzipSync(script).length).toBeLessThanOrEqual(7000);
  expect(script).not.toContain('s3cret');
});

test.each([
  ['every kind of field', ORDER],
  ['a strict type', { ...CONTACT, strict: true }],
])('the script for %s stays within 7 KiB', (_, contact) => {
  const script = browserScript(parseConfig(JSON.stringify({ types: { contact } }), {}));
  expect(gzipSync(script).length).toBeLessThanOrEqual(7 * 1024);
});

const directKinds = Object.keys(KINDS).filter((kind) => kind !== 'file');

test.each(directKinds.flatMap((kind) => [false, true].map((required) => [kind, required])))(
  'the rules for a lone %s field (required: %s) define each function that they call',
  (kind, required) => {
    const field = { kind, required, ...(kind.startsWith('choice') && { options: ['a', 'b'] }) };
    const { text } = mergeRules(parseConfig(JSON.stringify({ types: { lone: { fields: { field } } } }), {}));
    const defined = text.match(/(?<=function )hookpost\w+/g);
    expect(defined).toEqual(expect.arrayContaining(text.match(/hookpost\w+(?=\()/g)));
  },
);

test.each(['\n', '\r\n'])(
  "an owner's rules stay as they were around the block, with %j line ends",
  (newline) => {
    const own =
      `\ufeff// service cloud.firestore { in a comment\n${owners('    match /posts/{id} { allow read; } // é')}`.replaceAll(
        '\n',
        newline,
      );
    const first = mergeRules(config, own).text;
    const changed = mergeRules(parseConfig('relay: { throttle: 1m }', {}), first).text;
    expect(mergeRules(config, first).text).toBe(first);
    expect(changed).toContain('60000');
    expect(changed.replace(/ {2}\/\/ BEGIN hookpost.*\/\/ END hookpost\r?\n/s, '')).toBe(own);
  },
);

test.skipIf(!emulators)("the emulator compiles an owner's merged rules", async () => {
  const own = 'service cloud.firestore { match /databases/{db}/documents { match /a/{b} { allow read } } }';
  await expect(
    loadRules(emulators.firestore, 'demo-generate', mergeRules(config, `rules_version = '2'; ${own}`).text),
  ).resolves.toBeUndefined();
});

test.each([
  ['match /{document=**} { allow read, write: if request.time < timestamp.date(2030, 1, 1); }', ['opens']],
  ['match /{name}/{id} { allow get }', ['opens']],
  ['match /messages/special { allow read: if true; }', ['opens']],
  ['match /senders/{uid} { allow delete: if request.auth.uid == uid; }', ['opens']],
  ['match /messages_hookpost/{key} { allow read: if false || true }', ['opens']],
  ['match /messages/{id} { match /{rest=**} { allow read: if isAdmin(); } }', ['opens']],
  ['match /{path=**}/messages/{id} { allow read: if true; }', ['opens']],
  ['match /{document=**} { allow read: if false\n allow write: if true }', ['opens']],
  ['match /{document=**} { allow read: if request.auth != null; }', ['opens', 'public']],
  ['match /notes/{id} { allow read: if (request.auth != null); }', ['public']],
  [
    'function signedIn() { return request.auth.uid != null }\nmatch /notes/{id} { allow read: if isAdmin() || signedIn(); }',
    ['public'],
  ],
  ['match /{document=**} { allow read, write: if false; }', []],
  ['match /users/{uid} { allow read: if request.auth != null && request.auth.uid == uid; }', []],
  ['match /rooms/{room}/messages/{id} { allow read; }', []],
  ['match /messages/{id}/replies/{reply} { allow read; }', []],
  ['/* match /{all=**} { allow read; } */ match /a/{b} { allow read: if b == "} allow"; }', []],
  [
    'match /a/{b} { allow read: if exists(/databases/$(database)/documents/x/$(b)); }\nmatch /c/{d} { allow read; }',
    [],
  ],
])('%s gives %j', (inner, kinds) => {
  expect(kindsIn(inner)).toEqual(kinds);
});

test('generate exits 1 and names the line of a rule that opens the queue', async () => {
  const folder = tempFolder();
  writeFileSync(
    join(folder, 'firestore.rules'),
    owners('    match /{all=**} {\n      allow read: if request.auth != null;\n    }'),
  );
  const { status, stderr } = await generate(folder);
  const line =
    read(folder, 'firestore.rules')
      .split('\n')
      .findIndex((text) => text.includes('allow read: if request.auth != null;')) + 1;
  expect(status).toBe(1);
  expect(stderr).toContain(`Error: firestore.rules:${line}: `);
  expect(stderr).toMatch(/Warning: .*anonymous sign-in/);
});

test('files that cannot be merged are left as they are', async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'firestore.indexes.json'), '{ "indexes": [');
  expect(await generate(folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('firestore.indexes.json'),
  });
  expect(read(folder, 'firestore.indexes.json')).toBe('{ "indexes": [');
  expect(() => mergeRules(config, owners('// BEGIN hookpost'))).toThrow('END hookpost');
});

test("an owner's indexes are kept, and Hookpost's are added once", () => {
  const own = {
    collectionGroup: 'posts',
    queryScope: 'COLLECTION',
    fields: [{ fieldPath: 'a', order: 'ASCENDING' }],
  };
  const merged = mergeIndexes(
    config,
    `{ // as firebase init writes it\n "indexes": [${JSON.stringify(own)}] }`,
  );
  expect(JSON.parse(merged).indexes).toEqual([own, ...JSON.parse(mergeIndexes(config)).indexes]);
  expect(mergeIndexes(config, merged)).toBe(merged);
});
