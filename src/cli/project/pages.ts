// Where the project's own pages send their forms, going by their script tags.
import { readdir } from 'node:fs/promises';
import type { Config } from '../../config/config.js';
import { readOptional } from '../../config/reading/file.js';
import type { Markup, Tag } from './markup.js';

export const CONTACT_PAGE = 'public/contact.html';

export interface Page {
  file: string;
  text: string;
  markup: Markup;
  script: Tag;
  /** For a page that writes to Firestore. */
  projectId?: string;
  apiKey?: string;
  /** For a page that loads the script from a relay. */
  relay?: string;
}

async function textOf(file: string): Promise<string> {
  return (await readOptional(file).catch(() => undefined))?.text ?? '';
}

/** Undefined for a file that does not load Hookpost's script, or cannot be read. */
export async function readPage(file: string): Promise<Page | undefined> {
  const text = await textOf(file);
  if (!text.includes('hookpost')) return undefined;
  const markup = await import('./markup.js')
    .then(({ readMarkup }) => readMarkup(text))
    .catch(() => undefined);
  if (!markup?.script) return undefined;
  const { script } = markup;
  const { src = '', 'data-project-id': projectId, 'data-api-key': apiKey } = script.attributes;
  const relay = projectId === undefined ? /^(https?:\/\/.*)\/hookpost\.js/.exec(src)?.[1] : undefined;
  return { file, text, markup, script, projectId, apiKey, relay };
}

/** Those in `public/`. */
export async function readPages(): Promise<Page[]> {
  const names = await readdir('public').catch(() => []);
  const pages: Page[] = [];
  for (const name of names.filter((each) => /\.html?$/.test(each)).sort()) {
    const page = await readPage(`public/${name}`);
    if (page) pages.push(page);
  }
  return pages;
}

export async function firestorePages(): Promise<Page[]> {
  return (await readPages()).filter(({ projectId }) => projectId !== undefined);
}

/** A scheduler that lacks FIREBASE_PROJECT_ID would find an empty SQLite queue, and report success. */
export async function wrongQueueWarning({ env }: Config): Promise<string[]> {
  // Most starts end here, without the parser.
  if (env.firebaseProjectId || !(await textOf(CONTACT_PAGE)).includes('data-project-id')) return [];
  if ((await readPage(CONTACT_PAGE))?.projectId === undefined) return [];
  return [
    `${CONTACT_PAGE} writes to Firestore, but FIREBASE_PROJECT_ID is not set, so this uses a SQLite file.`,
  ];
}

/** What `init` writes for an answer that it was not given. */
export const NO_PROJECT_ID = 'YOUR-PROJECT-ID';
export const NO_API_KEY = 'YOUR-WEB-API-KEY';

export function isPlaceholder(value: string | undefined): boolean {
  return value?.startsWith('YOUR-') ?? false;
}
