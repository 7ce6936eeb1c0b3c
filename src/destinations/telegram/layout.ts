// Plain text, with its styles beside it as entities, so that nothing in it is parsed as markup.
import { type Page, pagedLayout, runsOfPage } from '../paging.js';
import { type Run, textOf } from '../runs.js';

const TEXT_LIMIT = 4096;
/** Telegram drops any further ones. */
const MOST_ENTITIES = 100;

/** Telegram makes these mentions and commands, unless they stand in code or in a link. */
const LIVE_WORD = /(?<![\p{L}\p{N}_])@\w+|(?<![\p{L}\p{N}_/])\/\w+(@\w+)?/gu;

interface Entity {
  type: 'bold' | 'code' | 'text_link';
  /** In UTF-16 units. */
  offset: number;
  length: number;
  url?: string;
}

/** An ordinary address needs no entity, since Telegram links it by itself. */
function entitiesOf({ text, bold, link }: Run, offset: number): Entity[] {
  const words = [...text.matchAll(LIVE_WORD)];
  if (words.length && link === text) return [{ type: 'text_link', offset, length: text.length, url: link }];
  const code = words.map(
    ({ 0: word, index }): Entity => ({ type: 'code', offset: offset + index, length: word.length }),
  );
  // Code may not stand inside another style.
  return bold && !code.length ? [{ type: 'bold', offset, length: text.length }] : code;
}

function bodyOf(pages: Page[], plain: boolean) {
  const runs = pages.flatMap((page, index) => [...(index ? [{ text: '\n\n\n' }] : []), ...runsOfPage(page)]);
  const entities: Entity[] = [];
  let offset = 0;
  for (const run of runs) {
    entities.push(...entitiesOf(plain ? { text: run.text } : run, offset));
    offset += run.text.length;
  }
  return { text: textOf(runs), entities, link_preview_options: { is_disabled: true } };
}

export const telegramLayout = pagedLayout({
  longest: TEXT_LIMIT,
  bodyOf,
  fits: ({ text, entities }) => text.length <= TEXT_LIMIT && entities.length <= MOST_ENTITIES,
});
