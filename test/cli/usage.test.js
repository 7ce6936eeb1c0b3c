import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DEFINITIONS } from '../../src/cli/definitions.ts';
import { setUp } from '../support/world.js';

test.each(DEFINITIONS.map(({ usage }) => usage.split(' ')[0]))('%s --help has an example', async (name) => {
  const { status, stdout } = await (await setUp('sqlite')).cli(name, '--help');
  expect(status).toBe(0);
  expect(stdout).toContain(`Examples:\n  hookpost ${name}`);
});

test.each([
  ['stauts', 'Did you mean status'],
  ['status --jsno', '--jsno'],
  ['status --config missing.yaml', 'missing.yaml'],
  ['show', "argument 'id'"],
  ['show no-such-id', 'no-such-id'],
  ['retry no-such-id', 'no-such-id'],
  ['retry', '--all'],
  ['pause suport', '"suport"'],
  ['resume suport', '"suport"'],
  ['list --state lost', '"lost"'],
  ['list --since yesterday', '"yesterday"'],
  ['list --limit 0', '--limit'],
  ['send contcat --field message=Hi', '"contcat"'],
  ['send contact', 'The form is empty'],
  ['send contact --field message', 'name=value'],
  ['send contact --field message=Hi --id a/b', '"a/b"'],
  ['send contact --file missing.json', 'missing.json'],
  ['send contact --file -', 'not valid JSON'],
  ['export --format xlsx', '"xlsx"'],
  ['import missing.jsonl', 'missing.jsonl'],
  ['import .', 'EISDIR'],
  ['purge --yes', '--older-than'],
  ['purge --older-than 30 --yes', '"30"'],
  ['purge --older-than 30d', '--yes'],
  ['manifest', '--url'],
  ['connect support --url https://forms.example', 'install: true'],
  ['init --queue redis', '"redis"'],
  ['serve --port 99999', '--port'],
])('hookpost %s exits 2 and names the cause, with no stack trace', async (line, cause) => {
  const { status, stdout, stderr } = await (await setUp('sqlite')).cli(...line.split(' '));
  expect(status).toBe(2);
  expect(stdout).toBe('');
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a mistake in the settings is reported with its file and line', async () => {
  const world = await setUp('sqlite');
  writeFileSync(join(world.folder, 'hookpost.yaml'), 'relay:\n  throtle: 5s\n');
  expect(await world.cli('status')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^hookpost.yaml:2: .*"throttle"/),
  });
});

test('with Firestore out of reach, every command exits 2 and names the cause', async () => {
  const world = await setUp('sqlite');
  await world.cutOffFirestore();
  const lines = ['status', 'show a', 'retry a b', 'pause support', 'export'];
  for (const result of await Promise.all(lines.map((line) => world.start(line.split(' ')).done)))
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(/^Cannot reach .*\n$/) });
});

test('send says so when it begins a new queue', async () => {
  const world = await setUp('sqlite');
  world.env.HOOKPOST_DB = 'elsewhere.db';
  const send = async () => (await world.cli('send', 'contact', '--field', 'message=Hi')).stderr;
  expect(await send()).toContain('elsewhere.db');
  expect(await send()).toBe('');
});
