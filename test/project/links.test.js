import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/process.js';
import { blocksOf, filesIn, PAGES, read, tokensOf } from './manual.js';

const INDEX = 'docs/README.md';

/** As GitHub makes them from the headings. */
function anchorsOf(page) {
  const blocks = blocksOf(page);
  return blocks
    .filter((_, index) => blocks[index - 1]?.type === 'heading_open')
    .map(({ children }) => children.map(({ content }) => content).join(''))
    .map((title) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\p{N}_ -]/gu, '')
        .replaceAll(' ', '-'),
    );
}

const ALL_LINKS = tokensOf(['link_open', 'image']).map((token) => ({
  page: token.page,
  address: token.attrGet('href') ?? token.attrGet('src'),
}));
const isOutside = ({ address }) => /^\w+:/.test(address);
const LINKS = ALL_LINKS.filter((link) => !isOutside(link)).map(({ page, address }) => {
  const [file, anchor] = decodeURI(address).split('#');
  return { page, target: file ? join(dirname(page), file) : page, anchor };
});

const isBroken = ({ target, anchor }) =>
  !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));

function isPublished(file) {
  const listed = [...JSON.parse(read('package.json')).files, 'README.md', 'LICENSE', 'package.json'];
  const isListed = listed.some((entry) => file === entry || file.startsWith(`${entry}/`));
  return isListed && !listed.includes(`!${file}`);
}

test('every link and picture leads to a file and a heading', () => {
  expect(LINKS.length).toBeGreaterThan(200);
  expect(LINKS.filter(isBroken)).toEqual([]);
});

test('every link works in the published package too', () => {
  expect(LINKS.filter(({ page, target }) => isPublished(page) && !isPublished(target))).toEqual([]);
});

test('a link to another site is an https address', () => {
  const isSound = ({ address }) => address.startsWith('https://') && URL.canParse(address);
  expect(ALL_LINKS.filter(isOutside).filter((link) => !isSound(link))).toEqual([]);
});

test('no link is written in HTML, or in Markdown that does not parse', () => {
  const missed = tokensOf(['text', 'html_inline', 'html_block'])
    .filter(({ content }) => /\][([]|\b(href|src)=/.test(content))
    .map(({ page, content }) => `${page}: ${content}`);
  expect(missed).toEqual([]);
});

test('no page has the same heading twice, since a link would reach only the first', () => {
  const repeatsOf = (page) =>
    anchorsOf(page)
      .filter((anchor, index, all) => all.indexOf(anchor) < index)
      .map((anchor) => `${page}#${anchor}`);
  expect(PAGES.flatMap(repeatsOf)).toEqual([]);
});

test('every page that the code or an example names exists, with its heading', () => {
  const named = filesIn('src', 'examples', 'scripts', 'bench').flatMap((file) =>
    [...read(file).matchAll(/\b(docs\/[\w/-]+\.md)(?:#([\w-]+))?/g)].map(([, target, anchor]) => ({
      file,
      target,
      anchor,
    })),
  );
  expect(named.length).toBeGreaterThan(5);
  expect(named.filter(isBroken)).toEqual([]);
});

test('the index links to every page, and the README to the index', () => {
  const targetsOf = (from) => LINKS.filter(({ page }) => page === from).map(({ target }) => target);
  const others = PAGES.filter((page) => page !== INDEX && page !== 'README.md');
  expect(others.filter((page) => !targetsOf(INDEX).includes(page))).toEqual([]);
  expect(targetsOf('README.md')).toContain(INDEX);
});

test('every picture is shown on some page', () => {
  const shown = LINKS.map(({ target }) => target);
  expect(filesIn('docs/images').filter((picture) => !shown.includes(picture))).toEqual([]);
});
