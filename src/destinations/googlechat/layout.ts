// A card. Its text is a little HTML, which can be escaped; the marks of a text message cannot.
import { headlineOf } from '../../messages/cards/card.js';
import { cleanText } from '../../messages/values.js';
import { escapeTags, plural } from '../../support/text/text.js';
import { bytesOf, type Page, pagedLayout, runsOfPage } from '../paging.js';
import { type Run, textOf, ZERO_WIDTH_SPACE } from '../runs.js';

/** A message may have 32,000 bytes. */
const BYTE_LIMIT = 28_000;
/** For a text message, which is cut off at 4,096 characters. */
const TEXT_LIMIT = 4000;
/** A card shows 100 widgets, and drops the rest without a word. */
const MOST_SECTIONS = 100;

function escaped(text: string): string {
  return escapeTags(cleanText(text));
}

function htmlOf({ text, bold, link }: Run): string {
  const shown = escaped(text).replaceAll('\n', '<br>');
  if (link) return `<a href="${escaped(link)}">${shown}</a>`;
  return bold ? `<b>${shown}</b>` : shown;
}

/** Outside a card, `<users/all>` pings and `<URL|words>` links, and a backtick would end a block of code. */
function inert(text: string): string {
  return cleanText(text).replace(/[<`]/g, `$&${ZERO_WIDTH_SPACE}`);
}

function bodyOf(pages: Page[], plain: boolean) {
  const runs = pages.map(runsOfPage);
  if (plain) return { text: ['```', inert(textOf(runs.flat())), '```'].join('\n') };
  const [only, ...others] = pages;
  const sections = runs.map((own) => ({ widgets: [{ textParagraph: { text: own.map(htmlOf).join('') } }] }));
  return {
    // What a phone's notification shows.
    fallbackText: only && !others.length ? inert(headlineOf(only.card)) : plural(pages.length, 'new message'),
    cardsV2: [{ cardId: 'hookpost', card: { sections } }],
  };
}

function fits(body: ReturnType<typeof bodyOf>): boolean {
  if (body.text !== undefined) return body.text.length <= TEXT_LIMIT;
  return (
    bytesOf(body) <= BYTE_LIMIT && body.cardsV2.every(({ card }) => card.sections.length <= MOST_SECTIONS)
  );
}

export const googlechatLayout = pagedLayout({ longest: BYTE_LIMIT, bodyOf, fits });
