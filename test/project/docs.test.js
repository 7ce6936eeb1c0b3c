import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { DEFINITIONS } from '../../src/cli/definitions.ts';
import { parseConfig } from '../../src/config/load.ts';
import { launch, ROOT } from '../support/process.js';

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const PAGES = ['README.md', 'CONTRIBUTING.md', 'examples/README.md'].concat(
  readdirSync(`${ROOT}docs`, { recursive: true }).flatMap((file) =>
    file.endsWith('.md') ? `docs/${file}` : [],
  ),
);
const matchesOf = (pattern) =>
  PAGES.flatMap((page) => [...read(page).matchAll(pattern)].map(([, text]) => [page, text]));
const samplesOf = (language) => matchesOf(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm'));

test.each(samplesOf('yaml'))('a settings sample in %s loads', (page, text) => {
  const values = {
    URL: 'https://hooks.example/x',
    SECRET: 'whsec_c2VjcmV0',
    TOKEN: 'abc',
    KEY: 'k'.repeat(24),
  };
  const valueFor = (name, kind) => (name === 'SMTP_URL' ? 'smtp://mail.example' : values[kind]);
  const variables = [...text.matchAll(/\$\{(\w+_(\w+))\}/g)].map(([, name, kind]) => [
    name,
    valueFor(name, kind),
  ]);
  expect(parseConfig(text, Object.fromEntries(variables), page).types.size).toBeGreaterThan(0);
});

test('the defaults in the manual are the real ones', () => {
  const [, text] = samplesOf('yaml').find(([, sample]) => sample.includes('sendersCollection'));
  expect(parseConfig(text, {})).toEqual(parseConfig('', {}));
});

test('the code samples type-check against the built package', async () => {
  // Inside the checkout, where "hookpost" resolves to the package itself.
  mkdirSync(`${ROOT}.hookpost`, { recursive: true });
  const folder = mkdtempSync(`${ROOT}.hookpost/samples-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const samples = samplesOf('ts');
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

test('every link leads to a file and a heading', () => {
  const anchorsOf = (page) =>
    read(page)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = matchesOf(/\]\((?!https?:)([^)]+)\)/g).filter(([page, link]) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test('the README links to every page', () => {
  const readme = read('README.md');
  expect(PAGES.filter((page) => !readme.includes(`](${page})`))).toEqual(['README.md']);
});

test('every command and flag in the manual exists', () => {
  const unknown = matchesOf(/(?:^|`|npx )hookpost ([a-z][^`#|\n]*)/gm).filter(([, line]) => {
    const definition = DEFINITIONS.find(({ usage }) => usage.split(' ')[0] === line.split(' ')[0]);
    const flags = Object.keys(definition?.options ?? {})
      .join(' ')
      .split(/[ ,]+/);
    return !definition || line.match(/(?<= )--[\w-]+/g)?.some((flag) => !flags.includes(flag));
  });
  expect(unknown).toEqual([]);
});

test('the architecture names files that exist', () => {
  const files = read('docs/architecture.md').match(/(?<=`)[\w-]+\/[\w/-]+\.ts(?=`)/g);
  expect(files.length).toBeGreaterThan(20);
  expect(files.filter((file) => !existsSync(join(ROOT, 'src', file)))).toEqual([]);
});
