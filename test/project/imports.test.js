import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path/posix';
import { expect, test } from 'vitest';
import * as hookpost from '../../src/index.ts';
import * as browser from '../../src/relay/browser/index.ts';
import { ROOT } from '../support/process.js';

/** The table in docs/architecture.md is the rule. */
const LAYERS = readFileSync(`${ROOT}docs/architecture.md`, 'utf8')
  .split('## Layout')[1]
  .split('##')[0]
  .match(/^\| `[^|]+/gm)
  .map((cell) => cell.match(/[\w-]+/g));
const folderOf = (file) => file.split('/')[0];
const layerOf = (file) => LAYERS.findIndex((folders) => folders.includes(folderOf(file)));

const FILES = readdirSync(`${ROOT}src`, { recursive: true }).filter((file) => /\/.*\.ts$/.test(file));
const IMPORTS = FILES.flatMap((file) =>
  [...readFileSync(`${ROOT}src/${file}`, 'utf8').matchAll(/(?:from |import ?\(?)'([\w@.][\w:./-]+)'/g)].map(
    ([, target]) => ({ file, target }),
  ),
);

test('every folder has its layer, and imports point down', () => {
  expect(FILES.filter((file) => layerOf(file) < 0)).toEqual([]);
  const across = IMPORTS.filter(({ target }) => target.startsWith('.'))
    .map(({ file, target }) => [file, join(file, '..', target)])
    .filter(([from, to]) => folderOf(from) !== folderOf(to));
  expect(across.length).toBeGreaterThan(100);
  expect(across.filter(([from, to]) => layerOf(to) <= layerOf(from))).toEqual([]);
});

test('only the Firestore queue and the code for tokens import firebase-admin', () => {
  const users = IMPORTS.filter(({ target }) => target.startsWith('firebase')).map(({ file }) => file);
  expect(new Set(users.filter((file) => !file.startsWith('queue/firestore/')))).toEqual(
    new Set(['relay/http/guards/id-token.ts', 'cli/doctor/visitor/custom-token.ts']),
  );
});

test('the exports are those that have been promised', () => {
  expect(Object.keys(browser).sort()).toEqual(['SendError', 'createClient']);
  expect(Object.keys(hookpost).sort()).toEqual([
    ...['HookpostError', 'UsageError', 'createApi', 'createInbox', 'createPostman', 'createRelay'],
    ...[
      'createSlackApp',
      'defineCommand',
      'escapeSlack',
      'isValidSlackRequest',
      'loadConfig',
      'openQueue',
      'verifySlackRequest',
    ],
  ]);
});
