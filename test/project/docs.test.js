import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { DEFINITIONS } from '../../src/cli/definitions.ts';
import { parseConfig } from '../../src/config/load.ts';
import { launch, ROOT } from '../support/process.js';
import { filesIn, PAGES, read, tokensOf } from './manual.js';

const SCHEMA = JSON.parse(read('hookpost.schema.json'));
const SECTIONS = Object.keys(SCHEMA.properties).filter((key) => key !== '$schema');
const BLOCKS = tokensOf(['fence', 'code_block']);
const pairOf = ({ page, content }) => [page, content];

const isCode = ({ info }) => /^(ts|typescript|js|javascript)\b/.test(info);
/** Whatever its language tag, a block that has a section of the settings is a sample of them. */
const isSettings = (block) =>
  /^ya?ml\b/.test(block.info) ||
  (!isCode(block) && new RegExp(`^[{\\s]*"?(${SECTIONS.join('|')})"?:`, 'm').test(block.content));
const SETTINGS = [
  ...BLOCKS.filter(isSettings).map(pairOf),
  ...filesIn('examples')
    .filter((file) => /\bhookpost\.(ya?ml|json)$/.test(file))
    .map((file) => [file, read(file)]),
];

/** Loads settings, with a made-up value for each variable that they name. */
function load(text) {
  const values = {
    URL: 'https://hooks.example/x',
    SECRET: 'whsec_c2VjcmV0',
    TOKEN: 'abc',
    KEY: 'k'.repeat(24),
  };
  const variables = [...text.matchAll(/\$\{(\w+_(\w+))\}/g)].map(([, name, kind]) => [
    name,
    name === 'SMTP_URL' ? 'smtp://mail.example' : values[kind],
  ]);
  return parseConfig(text, Object.fromEntries(variables));
}

test.each(SETTINGS)('a settings sample in %s loads without a warning', (_, text) => {
  expect(load(text).warnings).toEqual([]);
});

test('the defaults in the manual are the real ones', () => {
  const [, text] = SETTINGS.find(([, sample]) => sample.includes('sendersCollection'));
  expect(parseConfig(text, {})).toEqual(parseConfig('', {}));
});

/** On the other pages, keys and values describe what is stored, or Hookpost's own code. */
const PAGES_FOR_USERS = PAGES.filter((page) => !/(formats|architecture|CONTRIBUTING)\.md$/.test(page));
const SPANS = tokensOf(['code_inline'], PAGES_FOR_USERS);
/** `key: value` or `{ key: value }`, but neither the shape of a JSON list nor a key of Slack's manifest. */
const isSnippet = ({ content }) => /^(\{ )?(?!should_escape)[a-z]\w*: (?!\[\{)/.test(content);

const MAIL = { kind: 'email', from: 'forms@example.com', to: 'desk@example.com' };
const FIELDS = { seats: { kind: 'number' }, note: { kind: 'text' } };
const CAPTCHA = { provider: 'turnstile', secret: '${CAPTCHA_SECRET}' };
const asDestination = (destination) => ({ destinations: { one: destination } });
const asType = (type) => ({
  types: { contact: { fields: FIELDS, ...type } },
  relay: { url: 'https://forms.example.com', captcha: CAPTCHA },
});

/** Whole settings, one for each place where a snippet may belong. An unknown key is refused in all of them. */
const placesFor = (snippet) => [
  asDestination(snippet),
  asDestination({ url: '${SLACK_URL}', ...snippet }),
  asDestination({ ...MAIL, ...snippet }),
  asDestination({ ...MAIL, provider: 'mailgun', key: '${MAILGUN_KEY}', ...snippet }),
  asType(snippet),
  asType({ fields: { note: { kind: 'text', ...snippet } } }),
  ...Object.keys(FIELDS).map((field) => asType({ routes: [{ when: { [field]: snippet }, to: 'slack' }] })),
  ...SECTIONS.map((section) => ({ [section]: snippet })),
  snippet,
];

function loadsSomewhere(snippet) {
  return placesFor(parse(snippet)).some((settings) => {
    try {
      return load(JSON.stringify(settings));
    } catch (error) {
      if (error.code !== 'INVALID_SETTINGS') throw error;
      return false;
    }
  });
}

test.each([...new Set(SPANS.filter(isSnippet).map(({ content }) => content))])(
  'the setting %s, which a sentence quotes, loads',
  (snippet) => expect(loadsSomewhere(snippet)).toBe(true),
);

test.each(['prof: true', 'senders: nobody', '{ kind: teems, url: "${TEAMS_URL}" }', '{ containz: invoice }'])(
  'a mistaken one such as %s loads nowhere',
  (snippet) => expect(loadsSomewhere(snippet)).toBe(false),
);

test('every setting that is named by its path exists', () => {
  const paths = SPANS.map(pairOf).filter(([, text]) =>
    new RegExp(`^(${SECTIONS.join('|')})(\\.\\w+)+$`).test(text),
  );
  const exists = (path) => path.split('.').reduce((schema, key) => schema?.properties?.[key], SCHEMA);
  expect(paths.length).toBeGreaterThan(30);
  expect(paths.filter(([, path]) => !exists(path))).toEqual([]);
});

test('the code samples type-check against the built package', async () => {
  // Inside the checkout, where "hookpost" resolves to the package itself.
  mkdirSync(`${ROOT}.hookpost`, { recursive: true });
  const folder = mkdtempSync(`${ROOT}.hookpost/samples-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const samples = BLOCKS.filter(({ info }) => /^(ts|typescript)\b/.test(info)).map(pairOf);
  for (const [index, [page, text]] of samples.entries())
    writeFileSync(join(folder, `${page.replaceAll('/', '-')}-${index}.ts`), text);
  writeFileSync(
    join(folder, 'inbox-as-handler.ts'),
    `import { serve } from '@hono/node-server';
import type { Inbox } from 'hookpost';
export const host = ({ fetch }: Inbox) => serve({ fetch });`,
  );
  writeFileSync(
    join(folder, 'mistaken-settings.ts'),
    `import type { Settings } from 'hookpost';
export const all: Settings[] = [
  { destinations: { a: { url: process.env.URL }, b: { kind: 'custom:pager' } }, types: { c: { to: 'a' } } },
  { types: { shop: { source: { verify: 'stripe', secret: ['a', 'b'] } } } } as const,
  // @ts-expect-error
  { relay: { orgins: [] } },
  // @ts-expect-error
  { types: { shop: { source: { verify: 'strip' } } } },
  // @ts-expect-error
  { types: { a: { fields: { b: { kind: 'choice' } } } } },
  // @ts-expect-error
  { destinations: { a: { kind: 'discord', buttons: true } } },
];`,
  );
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    types: ['node'],
    skipLibCheck: true,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const result = await launch([process.execPath, `${ROOT}node_modules/typescript/bin/tsc`, '-p', folder])
    .done;
  expect(samples.length).toBeGreaterThan(3);
  expect(result).toEqual({ status: 0, stdout: '', stderr: '' });
});

test("the README's commands for going live are those of the steps that it links to", () => {
  const commandsOf = (text) => text.match(/npx [^#\n]*[^#\s]/g);
  const ways = [...read('README.md').matchAll(/\[step by step\]\((.*?)\).*?```sh\n(.*?)```/gs)];
  expect(ways).toHaveLength(2);
  for (const [, page, script] of ways) expect(commandsOf(script), page).toEqual(commandsOf(read(page)));
});

test('the manual names the tarball of this version', () => {
  const named = PAGES.flatMap((page) => read(page).match(/hookpost-[\d.]+\.tgz/g) ?? []);
  expect(new Set(named)).toEqual(new Set([`hookpost-${JSON.parse(read('package.json')).version}.tgz`]));
});

test('every command and flag in the manual exists', () => {
  const lines = tokensOf(['fence', 'code_block', 'code_inline']).flatMap(({ page, content }) =>
    [...content.matchAll(/(?:^|\s)hookpost ([a-z][^`#|\n]*)/g)].map(([, line]) => [page, line]),
  );
  const unknown = lines.filter(([, line]) => {
    const definition = DEFINITIONS.find(({ usage }) => usage.split(' ')[0] === line.split(' ')[0]);
    const flags = Object.keys(definition?.options ?? {})
      .join(' ')
      .split(/[ ,]+/);
    return !definition || line.match(/(?<= )--[\w-]+/g)?.some((flag) => !flags.includes(flag));
  });
  expect(lines.length).toBeGreaterThan(50);
  expect(unknown).toEqual([]);
});

test('the architecture names files that exist', () => {
  const files = read('docs/architecture.md').match(/(?<=`)[\w-]+\/[\w/-]+\.ts(?=`)/g);
  expect(files.length).toBeGreaterThan(20);
  expect(files.filter((file) => !existsSync(join(ROOT, 'src', file)))).toEqual([]);
});
