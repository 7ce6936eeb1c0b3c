// The real firebase-tools, against a stand-in for Google.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadRules } from '../../src/cli/dev/emulators.ts';
import { runCommand } from '../support/command.js';
import { API_KEY, refusal, startGoogle } from '../support/google.js';
import { BIN, launch } from '../support/process.js';
import { inTerminal, lacksTerminal } from '../support/terminal.js';
import { emulators, onFirestore, setUp, tempFolder } from '../support/world.js';

const NEW = ['--yes', '--location', 'eur3'];
const firestoreRules = (inner) =>
  `rules_version = '2';\nservice cloud.firestore {\n  match /databases/{database}/documents {\n    ${inner}\n  }\n}\n`;
const storageRules = (inner) =>
  `service firebase.storage {\n  match /b/{bucket}/o/{all=**} {\n    ${inner}\n  }\n}`;
const OWN = firestoreRules('match /users/{uid} { allow read: if request.auth.uid == uid; } // by hand');
const withoutBlock = (text) => text.replace(/ {2}\/\/ BEGIN hookpost.*\/\/ END hookpost\r?\n/s, '');

/** A folder after `init`, and an empty Firebase project whose owner is signed in. */
async function start({ project = 'my-site', folder = tempFolder(), init = ['--project-id', project] } = {}) {
  const google = await startGoogle(project);
  google.logIn();
  await runCommand(['init', '--queue', 'firestore', ...init], { cwd: folder });
  const options = { cwd: folder, env: google.env };
  const read = (file) => readFileSync(join(folder, file), 'utf8');
  return {
    google,
    options,
    read,
    write: (file, text) => writeFileSync(join(folder, file), text),
    files: () =>
      readdirSync(folder, { recursive: true })
        .filter((file) => statSync(join(folder, file)).isFile())
        .map((file) => [file, read(file)]),
    async deploy(...args) {
      const result = await launch([process.execPath, BIN, 'deploy', ...args], options).done;
      expect(result.stdout + result.stderr).not.toContain('s3cret');
      return result;
    },
  };
}

test('sets up an empty project, says what is left, and does nothing the second time', async () => {
  const { google, deploy, read, files } = await start();
  const first = await deploy(...NEW);
  expect(first).toMatchObject({ status: 0, stderr: '' });
  expect(google.databases.get('(default)')).toMatchObject({
    locationId: 'eur3',
    databaseEdition: 'STANDARD',
  });
  expect(google.apps).toHaveLength(1);
  expect(google.rules.get('cloud.firestore')).toEqual([read('firestore.rules')]);
  const { indexes, fieldOverrides } = JSON.parse(read('firestore.indexes.json'));
  expect(google.indexes).toHaveLength(indexes.length);
  expect(google.fields).toHaveLength(fieldOverrides.length);
  expect(google.signIn).toEqual({ anonymous: { enabled: true } });
  expect(read('public/contact.html')).toContain(`data-project-id="my-site" data-api-key="${API_KEY}"`);
  expect(first.stdout).toMatch(/Left for you:.*my-site\/settings\/serviceaccounts.*hookpost postman/s);

  const before = { changes: google.changes.length, files: files() };
  expect((await deploy()).stdout).toContain('nothing to do in my-site, as owner@example.com');
  expect({ changes: google.changes.length, files: files() }).toEqual(before);
});

onFirestore('after init and deploy', () => {
  test("the rules that went live take a visitor's message, and the postman delivers it", async () => {
    const world = await setUp('firestore');
    const project = world.env.FIREBASE_PROJECT_ID;
    const { google, deploy, options } = await start({ project, init: [] });
    google.rules.set('cloud.firestore', [OWN]);
    expect((await deploy('--project', project, ...NEW)).status).toBe(0);
    await loadRules(emulators.firestore, project, google.rules.get('cloud.firestore')[0]);

    const site = { cwd: options.cwd, env: { SLACK_WEBHOOK_URL: world.slack.url('site') } };
    await world.start(['postman'], site).says(/is running/);
    const { status, stdout } = await world.run(['doctor', '--as-visitor'], site);
    expect(status, stdout).toBe(0);
    expect(stdout).toMatch(/ok +delivery/);
    expect(stdout).not.toContain('YOUR-');
  });
});

test('changes nothing with --dry-run, with no one to ask, or with no location', async () => {
  const { google, deploy, files } = await start();
  const before = files();
  const dry = await deploy('--dry-run');
  expect(dry.status).toBe(0);
  expect(dry.stdout).toMatch(/^\+ +\/\/ BEGIN hookpost.*1\. Create the Firestore.*6\. Turn on anonymous/ms);
  expect(await deploy('--location', 'eur3')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--yes'),
  });
  expect(await deploy('--yes')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Give --location'),
  });
  expect(google.changes).toEqual([]);
  expect(files()).toEqual(before);
});

test.skipIf(lacksTerminal)(
  'asks for the location, and before it changes anything',
  { tags: ['long'] },
  async () => {
    const { google, options } = await start();
    for (const answer of ['', 'y']) {
      const terminal = inTerminal(`"${process.execPath}" "${BIN}" deploy`, options);
      await terminal.answer(/eur3, europe-west3, nam5.*Location/s, '');
      await terminal.answer(/not one of them.*Location/s, 'europe-west3');
      await terminal.says(/Go on\?/);
      expect(google.changes).toEqual([]);
      await terminal.answer(/Go on\?/, answer);
      expect(await terminal.done).toBe(0);
    }
    expect(google.databases.get('(default)').locationId).toBe('europe-west3');
  },
);

test('after it broke off, does only what is left', async () => {
  const { google, deploy, read } = await start();
  google.before = (line) =>
    /^POST .*indexes$/.test(line) && google.indexes.length === 3 && refusal(400, 'Not now.');
  const broken = await deploy(...NEW);
  expect(broken).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/add the indexes: .*Not now.*\n.*again/),
  });
  expect(google.signIn).toBeUndefined();

  google.before = () => {};
  google.changes = [];
  expect((await deploy('--yes')).status).toBe(0);
  expect(google.changes.filter((line) => !/collectionGroups|provision/.test(line))).toEqual([]);
  expect(google.indexes).toHaveLength(JSON.parse(read('firestore.indexes.json')).indexes.length);
  expect(read('public/contact.html')).toContain(API_KEY);
});

describe("what is the owner's", { tags: ['long'] }, () => {
  test('a plan goes by one reading of the live rules', async () => {
    const { google, deploy } = await start();
    google.rules.set('cloud.firestore', [OWN]);
    const reads = [];
    google.before = (line) => {
      reads.push(...(/^GET .*\/(releases|rulesets)\b/.exec(line)?.slice(1) ?? []));
    };
    expect((await deploy('--dry-run')).status).toBe(0);
    expect(reads).toEqual(['releases', 'rulesets']);
  });

  test('live rules, indexes, apps and sign-in methods stay, and a later change replaces only the block', async () => {
    const { google, deploy, read, write } = await start();
    const group = `${google.addDatabase().name}/collectionGroups`;
    const order = { queryScope: 'COLLECTION', fields: [{ fieldPath: 'a', order: 'ASCENDING' }] };
    const index = { name: `${group}/posts/indexes/own`, ...order };
    const fields = ['posts/fields/body', 'messages/fields/payload'].map((path) => ({
      name: `${group}/${path}`,
      indexConfig: { indexes: [order] },
    }));
    const own = OWN.replaceAll('\n', '\r\n');
    Object.assign(google, {
      indexes: [index],
      fields: [...fields],
      apps: [{ appId: 'own' }],
      signIn: { phoneNumber: {} },
    });
    google.rules
      .set('cloud.firestore/archive', [firestoreRules('// another database')])
      .set('cloud.firestore', [own]);
    const firebaseJson = {
      firestore: { rules: 'firestore.rules', indexes: 'firestore.indexes.json', predeploy: 'exit 1' },
      auth: { providers: { emailPassword: true } },
    };
    write('firebase.json', JSON.stringify(firebaseJson));
    write('.firebaserc', '{ "projects": { "my-site": "another" } }');

    const { status, stdout } = await deploy('--yes');
    expect(status).toBe(0);
    expect(stdout).not.toMatch(/^-[^-]|\\u000d/m);
    expect(withoutBlock(google.rules.get('cloud.firestore')[0])).toBe(own);
    expect(read('firestore.rules')).toBe(google.rules.get('cloud.firestore')[0]);
    expect(google.indexes).toContainEqual(index);
    expect(google.fields).toEqual(expect.arrayContaining(fields));
    expect(google.apps).toEqual([{ appId: 'own' }]);
    expect(google.signIn).toEqual({ phoneNumber: {}, anonymous: { enabled: true } });
    expect(JSON.parse(read('firebase.json'))).toEqual(firebaseJson);

    write('hookpost.yaml', read('hookpost.yaml').replace('max: 200', 'max: 321'));
    expect((await deploy('--yes')).stdout).toMatch(/^-.*200.*\n\+.*321/m);
    expect(withoutBlock(google.rules.get('cloud.firestore')[0])).toBe(own);
    expect(google.rules.get('cloud.firestore')[0]).toContain('321');
    expect(read('public/hookpost.js')).toContain('321');
  });

  test('rules that are only in the file are neither deployed nor lost, nor is a rule written meanwhile', async () => {
    const { google, deploy, read, write } = await start();
    const draft = firestoreRules('match /drafts/{id} { allow read; }');
    write('firestore.rules', draft);
    google.before = (line) => {
      if (/^POST .*webApps/.test(line)) google.rules.set('cloud.firestore', [OWN]);
    };
    expect((await deploy(...NEW)).stderr).toContain('firestore.rules differ from the live ones');
    expect(withoutBlock(google.rules.get('cloud.firestore')[0])).toBe(OWN);
    expect(withoutBlock(read('firestore.rules'))).toBe(draft);
  });

  test('a live rule that applies to the queue stops it', async () => {
    const { google, deploy } = await start();
    google.rules.set('cloud.firestore', [firestoreRules('match /{all=**} { allow read, write; }')]);
    const { status, stderr } = await deploy(...NEW);
    expect(status).toBe(1);
    expect(stderr).toMatch(/line 4: this allow also applies to Hookpost's messages.*\n +match \/\{all/);
    expect(google.changes).toEqual([]);
  });
});

describe('anonymous sign-in', { tags: ['long'] }, () => {
  const ANY_USER = 'allow write: if request.auth != null && request.resource.size < 1000;';

  test('stays off, even with --yes, while a live rule of any product admits any signed-in user', async () => {
    const { google, deploy, files, options } = await start();
    for (let index = 0; index < 10; index++)
      google.rules.set(`firebase.storage/closed${index}`, [storageRules('allow read: if false;')]);
    google.rules
      .set('firebase.storage/my-site.appspot.com', [storageRules(ANY_USER)])
      .set('cloud.firestore', [firestoreRules(`match /notes/{id} { ${ANY_USER} }`)])
      .set('cloud.firestore/archive', [firestoreRules(`match /old/{id} { ${ANY_USER} }`)]);
    await google.addRealtimeDatabase('first', '{ "rules": { ".read": "auth.uid === \'boss\'" } }');
    await google.addRealtimeDatabase('second', '{ "rules": { // Members\n".read": "auth != null" } }');
    options.env.FIREBASE_DATABASE_EMULATOR_HOST = '127.0.0.1:9';
    const before = files();

    const { status, stderr } = await deploy(...NEW);
    expect(status).toBe(1);
    expect(stderr.match(/(?<=^Error: ).*line \d+/gm)).toEqual([
      "Cloud Storage's live rules for my-site.appspot.com, line 3",
      "Firestore's live rules, line 4",
      "Firestore's live rules for archive, line 4",
      "The Realtime Database's live rules for second, line 2",
    ]);
    expect(stderr).toContain(ANY_USER);
    expect(google.changes).toEqual([]);
    expect(files()).toEqual(before);
  });

  test.each([
    [
      'the Realtime Database keeps its rules to itself',
      (google) => google.addRealtimeDatabase('a'),
      /permission/,
    ],
    [
      'its API is off',
      (google) => google.off.push('firebasedatabase.googleapis.com'),
      /library\/firebasedatabase/,
    ],
  ])('stays off when %s', async (_, arrange, cure) => {
    const { google, deploy } = await start();
    await arrange(google);
    const { status, stderr } = await deploy(...NEW);
    expect(status).toBe(1);
    expect(stderr).toContain('rules that cannot be read');
    expect(stderr).toMatch(cure);
    expect(google.changes).toEqual([]);
  });

  test('stays off for a rule that is written while it runs; once it is on, that rule is a warning', async () => {
    const { google, deploy } = await start();
    google.before = (line) => {
      if (/^POST .*webApps/.test(line)) google.rules.set('firebase.storage/b', [storageRules(ANY_USER)]);
    };
    expect((await deploy(...NEW)).stderr).toContain("Cloud Storage's live rules for b, line 3");
    expect(google.signIn).toBeUndefined();

    google.signIn = { anonymous: { enabled: true } };
    expect(await deploy()).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^Warning: Cloud Storage/),
    });
  });

  test('is not needed when every type asks for a real user, here in a database with a name', async () => {
    const { google, deploy, write } = await start();
    write('hookpost.yaml', 'queue: { databaseId: forms }\ntypes: { contact: { senders: signed-in } }');
    google.rules.set('cloud.firestore', [firestoreRules(`match /{all=**} { ${ANY_USER} }`)]);
    expect((await deploy(...NEW)).status).toBe(0);
    expect([...google.databases.keys()]).toEqual(['forms']);
    expect(google.rules.get('cloud.firestore/forms')[0]).toContain('BEGIN hookpost');
    expect(google.rules.get('cloud.firestore')[0]).not.toContain('hookpost');
    expect(google.signIn).toBeUndefined();
  });
});

const denying = (route) => (google) => {
  const permission = 'datastore.databases.list';
  google.before = (line) =>
    route.test(line) &&
    refusal(403, 'The caller does not have permission', 'IAM_PERMISSION_DENIED', { permission });
};

test.each([
  ['nobody is signed in', (google) => google.logIn(''), [], /not signed in.*npx firebase-tools login$/],
  ['the sign-in was revoked', (google) => google.logIn('old'), [], /has ended.*login --reauth$/],
  [
    'there is no such project',
    () => {},
    ['--project', 'my-sight'],
    /no Firebase project my-sight.*projects:list$/,
  ],
  [
    'an API is off',
    (google) => google.off.push('firestore.googleapis.com'),
    [],
    /is off.*library\/firestore\.googleapis\.com\?project=my-site$/,
  ],
  [
    'a permission is missing',
    denying(/databases$/),
    [],
    /datastore\.databases\.list.*my-site\/settings\/iam$/,
  ],
  [
    'the database is of another edition',
    (google) => google.addDatabase('(default)', { databaseEdition: 'ENTERPRISE' }),
    [],
    /Enterprise.*queue\.databaseId/,
  ],
  [
    'the rules are several files',
    (google) => google.rules.set('cloud.firestore', [OWN, OWN]),
    [],
    /several files/,
  ],
])('when %s, one line says so', { tags: ['long'] }, async (_, arrange, args, line) => {
  const { google, deploy } = await start();
  arrange(google);
  const { status, stderr } = await deploy(...NEW, ...args);
  expect(status).toBe(2);
  expect(stderr.trimEnd().split('\n')).toEqual([expect.stringMatching(line)]);
  expect(google.changes).toEqual([]);
});
