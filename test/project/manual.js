// The project's Markdown pages, parsed, so that a sample or a link counts however it is written.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import MarkdownIt from 'markdown-it';
import { ROOT } from '../support/process.js';

export const read = (file) => readFileSync(join(ROOT, file), 'utf8');

/** Every file below those folders, as a path from the root. */
export const filesIn = (...folders) =>
  folders
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => relative(ROOT, join(entry.parentPath, entry.name)));

export const PAGES = [...readdirSync(ROOT), ...filesIn('docs', 'examples')].filter((file) =>
  file.endsWith('.md'),
);

const markdown = new MarkdownIt({ html: true });

export const blocksOf = (page) => markdown.parse(read(page), {});

/** The tokens of those types, in blocks and in their text, each with its `page`. */
export const tokensOf = (types, pages = PAGES) =>
  pages.flatMap((page) =>
    blocksOf(page)
      .flatMap((block) => [block, ...(block.children ?? [])])
      .filter(({ type }) => types.includes(type))
      .map((token) => Object.assign(token, { page })),
  );
