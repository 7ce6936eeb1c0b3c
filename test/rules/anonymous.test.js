import { describe, expect, test } from 'vitest';
import { loadRules } from '../../src/cli/dev/emulators.ts';
import { parseConfig } from '../../src/config/load.ts';
import { publicAllows, publicRealtimeRules } from '../../src/relay/rules/audit.ts';
import { mergeRules, ownRules } from '../../src/relay/rules/merge.ts';
import { parseRules } from '../../src/relay/rules/parse.ts';
import { emulators, onFirestore, setUp, signUp } from '../support/world.js';

const FUNCTIONS = `
  function signedIn() { return request.auth != null; }
  function has(user) { let id = user.uid; return id != null }
  function same(a, b) { return a == b }
  function isAdmin() { return exists(/databases/$(database)/documents/admins/$(request.auth.uid)); }
  function role() { return get(/databases/$(database)/documents/users/$(request.auth.uid)).data.role }
  function provider() { return request.auth.token.firebase.sign_in_provider }`;
const rulesWith = (blocks) =>
  `rules_version = '2';\nservice cloud.firestore {\nmatch /databases/{database}/documents {${FUNCTIONS}\n${blocks}\n}\n}`;
const linesOpenIn = (text) =>
  publicAllows(parseRules(text, 'rules')).map(({ line }) => text.split('\n')[line - 1]);

const OPEN = [
  'request.auth != null',
  'null != request.auth.uid',
  'request.auth.token != null',
  '!(request.auth == null)',
  'request.auth.uid is string',
  "request.auth.uid != ''",
  'request.auth.uid.size() > 0',
  'signedIn()',
  'signedIn() == true',
  'has(request.auth)',
  "signedIn() && id.size() < 100 && {'a': 1}.size() == 1",
  "signedIn() && (isAdmin() || id != 'secret')",
  "id == 'public' || signedIn()",
  'signedIn() && !exists(/databases/$(database)/documents/banned/$(request.auth.uid))',
  "request.auth.token.get('banned', false) == false",
  "request.auth.token.get('role', 'user') in ['user', 'admin']",
  "request.auth['uid'] != null",
  'request.auth.token.auth_time > 0',
  'same(request.auth.uid, request.auth.uid)',
  "provider() == 'anonymous'",
  "provider() != 'phone'",
  "id == 'secret' ? isAdmin() : signedIn()",
  "(request.auth != null && provider() != 'anonymous') || request.auth != null",
];
const NOT_OPENED = [
  'true',
  'false',
  "id != 'secret'",
  'false && signedIn()',
  'request.auth == null',
  'signedIn() && request.auth.uid == id',
  'signedIn() && same(request.auth.uid, id)',
  "signedIn() && request.auth.uid in ['a', 'b']",
  "signedIn() && {'a': 1}.get(request.auth.uid, 0) == 1",
  'signedIn() && isAdmin()',
  "signedIn() && role() == 'editor'",
  'signedIn() && request.auth.token.admin',
  'signedIn() && request.auth.token.email_verified == true',
  'signedIn() && request.auth.token.email != null',
  "signedIn() && request.auth.token.email.matches('.*@example[.]com')",
  "signedIn() && request.auth.token.role != 'guest'",
  "signedIn() && request.auth.token.get('role', 'user') == 'admin'",
  "signedIn() && request.auth.token.provider_id != 'anonymous'",
  "signedIn() && provider() != 'anonymous'",
  "signedIn() && !(provider() == 'anonymous')",
  "signedIn() && provider() in ['password', 'google.com']",
  "!(request.auth == null || request.auth.token.firebase.sign_in_provider == 'anonymous')",
  'signedIn() ? isAdmin() : false',
];
const BLOCKS = [...OPEN, ...NOT_OPENED].map(
  (condition, index) => `match /c${index}/{id} { allow get: if ${condition}; }`,
);

test('a rule is named when signing in anonymously would get a stranger past it', () => {
  expect(linesOpenIn(rulesWith(BLOCKS.join('\n')))).toEqual(BLOCKS.slice(0, OPEN.length));
});

onFirestore('the emulator', () => {
  test('lets an anonymous user past those rules, and past no other that keeps the public out', async () => {
    const project = (await setUp('firestore')).env.FIREBASE_PROJECT_ID;
    await loadRules(emulators.firestore, project, rulesWith(BLOCKS.join('\n')));
    const { token } = await signUp({ anonymous: true });
    const documents = `http://${emulators.firestore}/v1/projects/${project}/databases/(default)/documents`;
    const mayRead = async (index, headers) =>
      (await fetch(`${documents}/c${index}/some`, { headers })).status === 404;
    const opened = [];
    for (const [index, condition] of [...OPEN, ...NOT_OPENED].entries())
      if ((await mayRead(index, { authorization: `Bearer ${token}` })) && !(await mayRead(index)))
        opened.push(condition);
    expect(opened).toEqual(OPEN);
  });
});

test("a user's id in the data that they bring is no bar to changing another's", () => {
  const own = 'request.resource.data.owner == request.auth.uid';
  const open = ['update', 'create, write'].map((methods) => `match /a/{id} { allow ${methods}: if ${own}; }`);
  const closed = [
    `match /b/{id} { allow create: if ${own}; }`,
    `match /b/{id} { allow update: if ${own} && resource.data.owner == request.auth.uid; }`,
    'match /b/{id} { allow update: if resource.data.teams[request.auth.uid] == request.resource.data.team; }',
  ];
  expect(linesOpenIn(rulesWith([...open, ...closed].join('\n')))).toEqual(open);
  const realtime = `{ ".write": "newData.child('uid').val() === auth.uid" }`;
  expect(publicRealtimeRules(realtime)).toHaveLength(1);
});

test('a function is the one of the nearest block, also when it follows its use', () => {
  const open = 'match /a/{id} { allow read: if may(); function may() { return signedIn() } }';
  const closed = 'match /b/{id} { function may() { return isAdmin() } allow read: if may(); }';
  expect(linesOpenIn(rulesWith(`${open}\n${closed}`))).toEqual([open]);
});

test('a rule that is too intricate to judge counts as open', () => {
  const deep = `match /a/{id} { allow read: if ${'('.repeat(200)}isAdmin()${')'.repeat(200)}; }`;
  expect(linesOpenIn(rulesWith(deep))).toEqual([deep]);
});

test.each([
  ['"auth != null"', true],
  ['"auth.uid !== null && newData.exists()"', true],
  ['// Members\n "auth !==\n null"', true],
  [`"auth != null && !root.child('banned').child(auth.uid).exists()"`, true],
  [`"root.child(\\"banned\\").child(auth.uid).val() === null"`, true],
  ['true, "auth != null": {}', false],
  ['false /* ".write": "auth != null" */', false],
  ['"auth !== null && auth.uid === $uid"', false],
  [`"auth != null && auth.provider !== 'anonymous'"`, false],
  [`"auth != null && root.child('admins/' + auth.uid).val() === true"`, false],
  ['"auth != null && auth.token.email.matches(/.*@example.com$/)"', false],
])('in the Realtime Database, %s is open: %s', (value, isOpen) => {
  expect(publicRealtimeRules(`{ "rules": {\n".read": ${value} } }`)).toHaveLength(isOpen ? 1 : 0);
});

describe.each([
  ['LF', '\n'],
  ['CRLF', '\r\n'],
  ['CR', '\r'],
])('with %s line ends', (_, newline) => {
  const config = parseConfig('', {});
  const OPEN_RULE = 'match /a/{id} { allow read: if signedIn(); }';
  const saved = (text) => text.replace(/\r?\n/g, newline);
  const linesOf = (text, findings) => findings.map(({ line }) => text.split(/\r\n?|\n/)[line - 1].trim());

  test('a finding has its line, before the block is put in and after', () => {
    const first = mergeRules(config, saved(rulesWith(`// Notes\n${OPEN_RULE}`)));
    expect(linesOf(first.text, first.findings)).toEqual([OPEN_RULE]);
    const live = saved(first.text);
    const own = parseRules(ownRules(live, 'live'), 'live');
    expect(linesOf(live, publicAllows(own))).toEqual([OPEN_RULE]);
  });

  test('a finding in the Realtime Database has its line', () => {
    const text = saved('{ "rules": { /* Two\nlines */\n".read": "auth != null" } }');
    expect(publicRealtimeRules(text)).toMatchObject([{ line: 3 }]);
  });
});
