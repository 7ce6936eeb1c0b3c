// `loadConfig({ settings })`. Its type is checked with the manual's code samples.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/index.ts';
import { launch, ROOT } from '../support/process.js';
import { tempFolder } from '../support/world.js';

const YAML = `
destinations:
  chat: { url: "\${CHAT_URL}", rate: 0.5 }
types:
  contact:
    title: "Zoë: \\"#1\\" \\u2028 \\x7f 👩"
    to: chat
    fields: { name: { kind: text }, seats: { kind: number, max: 1e21 } }
keep: 30d
`;
const env = { CHAT_URL: 'https://hooks.example/s3cret' };

test('an object gives what the same file gives, and is left as it was', async () => {
  const file = join(tempFolder(), 'hookpost.yaml');
  writeFileSync(file, YAML);
  const settings = { ...parse(YAML), relay: undefined };
  expect(await loadConfig({ settings, env })).toEqual({
    ...(await loadConfig({ file, env })),
    file: undefined,
  });
  expect(settings).toEqual(parse(YAML));
});

test('the working directory gives its .env, and not its settings', async () => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'hookpost.yaml'), 'not: [valid');
  writeFileSync(join(cwd, '.env'), 'SLACK_WEBHOOK_URL=https://hooks.example/own');
  const program = `import { loadConfig } from '${ROOT}dist/index.js';
    console.log((await loadConfig({ settings: {} })).destinations.get('slack').url);`;
  expect(await launch([process.execPath, '--input-type=module', '-e', program], { cwd }).done).toMatchObject({
    stdout: 'https://hooks.example/own\n',
  });
});

const circular = { types: {} };
circular.types.again = circular;

test.each([
  [{ settings: { relay: { orgins: [] } } }, /^relay\.orgins is an unknown key.*"origins"/],
  [{ settings: { types: { a: { to: ['nowhere'] } } } }, /^types\.a\.to names "nowhere"/],
  [{ settings: { relay: { url: '${UNSET}' } } }, /^relay\.url needs UNSET/],
  [{ settings: { relay: { trustProxy: Number.NaN } } }, /trustProxy must be text, a number/],
  [{ settings: { types: new Map([['a', {}]]) } }, /types must be text, .* or a plain object/],
  [{ settings: { types: { a: { subject: () => 'Hi' } } } }, /subject must be text/],
  [{ settings: circular }, /circular/],
  [{ settings: 'keep: 30d' }, /must be an object/],
  [{ settings: null }, /must be an object/],
  [{ settings: {}, file: 'hookpost.yaml' }, /either a file or settings/],
])('the options of case %# are refused with their cause', async (options, message) => {
  await expect(loadConfig({ ...options, env })).rejects.toMatchObject({
    code: 'INVALID_SETTINGS',
    message: expect.stringMatching(message),
  });
});
