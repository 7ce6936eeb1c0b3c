// An Adaptive Card. All text goes into text runs, where Markdown formats nothing.
import { bytesOf, type Entry, entriesOf, type Page, pagedLayout } from '../paging.js';
import { type Run, ZERO_WIDTH_SPACE } from '../runs.js';

/** Teams adds to a card and refuses it at 28 KB, after the workflow has answered with success. */
const BYTE_LIMIT = 19_000;

function textRun({ text, bold, link }: Run, style?: object) {
  return {
    type: 'TextRun',
    // Even here, {{DATE(…)}} and {{TIME(…)}} would be expanded.
    text: text.replace(/\{(?=\{\s*(DATE|TIME))/gi, `{${ZERO_WIDTH_SPACE}`),
    ...(bold && { weight: 'Bolder' }),
    ...(link && { color: 'Accent', selectAction: { type: 'Action.OpenUrl', url: link } }),
    ...style,
  };
}

function block(runs: Run[], spacing: string, style?: object) {
  return { type: 'RichTextBlock', spacing, inlines: runs.map((run) => textRun(run, style)) };
}

/** A line break at the end of a run is lost on phones, so a label above its value is a block of its own. */
function blocksOf({ label, isBelow, value }: Entry) {
  if (!isBelow) return [block([{ text: `${label} `, bold: true }, ...value], 'Small')];
  return [
    ...(label ? [block([{ text: label, bold: true }], 'Small')] : []),
    ...(value.length ? [block(value, 'None')] : []),
  ];
}

function containerOf({ title, runs, footer }: Page, index: number) {
  const items = [
    block([{ text: title, bold: true }], 'None', { size: 'Medium' }),
    ...entriesOf(runs).flatMap(blocksOf),
    block([{ text: footer }], 'Default', { size: 'Small', isSubtle: true }),
  ];
  return { type: 'Container', items, ...(index > 0 && { separator: true, spacing: 'Large' }) };
}

function bodyOf(pages: Page[], plain: boolean) {
  const withoutLinks = (page: Page) => ({
    ...page,
    runs: page.runs.map(({ text, bold }) => ({ text, bold })),
  });
  const content = {
    type: 'AdaptiveCard',
    version: '1.4',
    msteams: { width: 'Full' },
    body: (plain ? pages.map(withoutLinks) : pages).map(containerOf),
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }],
  };
}

export const teamsLayout = pagedLayout({
  longest: BYTE_LIMIT,
  bodyOf,
  // The workflow hands the card on as text inside JSON, where each quote and backslash is escaped again.
  fits: (body) => bytesOf(JSON.stringify(body)) <= BYTE_LIMIT,
});
