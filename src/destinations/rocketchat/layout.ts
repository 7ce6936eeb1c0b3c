// Rocket.Chat's Markdown cannot escape most of its own marks. So text that holds any goes into a code block.
import { cleanText } from '../../messages/values.js';
import { type Entry, entriesOf, type Page, pagedLayout } from '../paging.js';
import { type Run, textOf, withoutMentions, ZERO_WIDTH_SPACE } from '../runs.js';

/** The default of `Message_MaxAllowedSize` is 5,000. */
const LIMIT = 4900;

const MARKUP = [
  /[*~`\\[\]<>|#@=^\r]|\$\$|(?<![a-z\d])_|_(?![a-z\d])/i,
  // An emoji's name, or a smiley.
  /[:;](?!\s|$|\d\d\b(?!:))|(?<!\S)(\S{1,2}\)|D:|X-?P|\(y\))(?!\S)/,
  // A list, or an indent.
  /(^|\n)([\t ]+\S|- |\d+\. )/,
  // Its parser, which also runs in each reader's browser, takes seconds over a very long word.
  /\S{200}/,
];
const SIMPLE_ADDRESS =
  /^(?!.*[^a-z\d][_~@])(https?:\/\/[a-z\d.:-]+(\/[\w.~/?&=%+-]*)?|[a-z\d][\w.+-]*@[a-z\d.-]+)(?<=[a-z\d/])$/i;

const isLiteral = (text: string) => !MARKUP.some((pattern) => pattern.test(text));
const isSimpleLink = ({ text, link }: Run) => link !== undefined && SIMPLE_ADDRESS.test(text);

function isPlain(runs: Run[]): boolean {
  const words = runs.map((run, index) => {
    const after = runs[index + 1]?.text ?? '';
    return isSimpleLink(run) && /^[.,]?(\s|$)/.test(after) ? 'link' : run.text;
  });
  return isLiteral(words.join(''));
}

/** Nothing in a code block can be clicked, so its addresses follow it. Older servers find mentions even there. */
function fenced(runs: Run[]): string {
  const code = withoutMentions(cleanText(textOf(runs))).replaceAll('`', `\`${ZERO_WIDTH_SPACE}`);
  const addresses = new Set(runs.filter(isSimpleLink).map(({ text }) => text));
  return ['```', code.trim() ? code : ZERO_WIDTH_SPACE, '```', ...addresses].join('\n');
}

function show({ label, isBelow, value }: Entry): string {
  if (!isLiteral(label) || label.includes('\n'))
    return fenced([{ text: label + (isBelow ? '\n' : ' ') }, ...value]);
  const bold = label && `*${label}*`;
  if (!isPlain(value)) return [bold, fenced(value)].filter(Boolean).join('\n');
  return [bold, textOf(value)].filter(Boolean).join(isBelow ? '\n' : ' ');
}

function textOfSheet({ title, runs, footer }: Page): string {
  const heading = { label: title, isBelow: false, value: [] };
  const smallPrint = { label: '', isBelow: false, value: [{ text: footer }] };
  return [heading, ...entriesOf(runs), smallPrint].map(show).join('\n');
}

export const rocketchatLayout = pagedLayout({
  longest: LIMIT,
  bodyOf: (pages) => ({ text: pages.map(textOfSheet).join('\n\n'), parseUrls: false }),
  fits: ({ text }) => text.length <= LIMIT,
});
