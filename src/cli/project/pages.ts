// Where the project's own pages send their forms, going by their script tags.
import { readdir } from 'node:fs/promises';
import type { Config } from '../../config/config.js';
import { readOptional } from '../../config/file.js';
import { lineAt } from '../../support/text/text.js';

export const CONTACT_PAGE = 'public/contact.html';

export interface Page {
  file: string;
  text: string;
  /** Of the script's tag. */
  line: number;
  /** For a page that writes to Firestore. */
  projectId?: string;
  apiKey?: string;
  /** For a page that loads the script from a relay. */
  relay?: string;
  /** The script's address, as written. */
  source?: string;
}

/** Undefined for a file that does not load Hookpost's script, or cannot be read. */
export async function readPage(file: string): Promise<Page | undefined> {
  const text = (await readOptional(file).catch(() => undefined))?.text ?? '';
  const tag = [...text.matchAll(/<script\b[^<>]*/gi)].find(([each]) => each.includes('hookpost.js'));
  if (!tag) return undefined;
  const attribute = (name: string) => new RegExp(`\\s${name}=["']?([^"'\\s]*)`).exec(tag[0])?.[1];
  const projectId = attribute('data-project-id');
  const source = attribute('src');
  const relay =
    projectId === undefined ? /^(https?:\/\/.*)\/hookpost\.js/.exec(source ?? '')?.[1] : undefined;
  return {
    file,
    text,
    line: lineAt(text, tag.index),
    projectId,
    apiKey: attribute('data-api-key'),
    relay,
    source,
  };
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
  const projectId = env.firebaseProjectId ? undefined : (await readPage(CONTACT_PAGE))?.projectId;
  if (projectId === undefined) return [];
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
