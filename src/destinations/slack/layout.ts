// Visitors' text goes into rich_text and plain_text only, where nothing formats or mentions.
import type { KnownBlock, RichTextBlock, RichTextElement } from '@slack/types';
import { type Card, headlineOf } from '../../messages/cards/card.js';
import { escapeTags, excerpt, plural } from '../../support/text/text.js';
import { type Layout, partLabel, utc } from '../layout.js';
import { fit, fitRuns, type Run, runsOf, sliceRuns, textOf } from '../runs.js';
import { fitsButton, messageButtons, releaseButtons, retryButton } from './buttons.js';

const TEXT_LIMIT = 3000;
const BLOCK_LIMIT = 50;
/** Slack publishes no limit for a whole post. This leaves room under 8,000 for the notification line. */
const POST_LIMIT = 7400;

const NO_PREVIEWS = { unfurl_links: false, unfurl_media: false };

/** Makes text literal in `mrkdwn` and in a post's top-level `text`, as far as Slack allows. */
export function escapeSlack(text: string): string {
  return escapeTags(text);
}

export function unescapeSlack(text: string): string {
  return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
}

const measure = (text: string) => escapeSlack(text).length;

/** Slack may count a link's address besides its text. */
function sizeOf(runs: readonly Run[]): number {
  return runs.reduce((sum, { text, link = '' }) => sum + measure(text + link), 0);
}

const fitIn = (runs: readonly Run[], room: number) => fitRuns(runs, room, (some) => sizeOf(some) <= room);

/** An excerpt that is at most `max` long once escaped. */
function short(text: string, max: number): string {
  const line = excerpt(text, max);
  return measure(line) <= max ? line : `${line.slice(0, fit(line, max - 1, measure))}…`;
}

/** A post of plain words, with no markup of any kind. */
export function plainPost(text: string): { text: string } & Record<string, unknown> {
  return { text: escapeSlack(text), mrkdwn: false, ...NO_PREVIEWS };
}

/** Runs as rich text, in as many blocks as their length needs. */
export function richText(runs: readonly Run[]): RichTextBlock[] {
  const blocks: RichTextBlock[] = [];
  for (let rest = runs; rest.length; ) {
    const length = fitRuns(rest, TEXT_LIMIT, (some) => measure(textOf(some)) <= TEXT_LIMIT);
    const elements = sliceRuns(rest, 0, length).map(elementOf);
    blocks.push({ type: 'rich_text', elements: [{ type: 'rich_text_section', elements }] });
    rest = sliceRuns(rest, length);
  }
  return blocks;
}

function elementOf({ text, bold, link }: Run): RichTextElement {
  return link ? { type: 'link', url: link, text } : { type: 'text', text, ...(bold && { style: { bold } }) };
}

/** A time in `mrkdwn`, which Slack shows in each reader's own zone. */
export function slackDate(ms: number): string {
  return `<!date^${Math.max(Math.floor(ms / 1000), 0)}^{date_short_pretty} at {time}|${utc(ms)}>`;
}

export const slackLayout: Layout = {
  part(card, { offset, number, plain, buttons }) {
    const title = short(card.title, 150);
    // A title too long for a header is also the first line of the text.
    const lead = title === card.title ? [] : [{ text: `${card.title}\n`, bold: true }];
    const rest = sliceRuns([...lead, ...runsOf(card)], offset);
    const text = textOf(rest);
    const footer = [short(card.sender, 160), `ID ${card.id}`];
    const length = fitIn(rest, POST_LIMIT - 400 - measure(footer.join('')));
    const next = length < text.length ? offset + length : undefined;
    const part = partLabel(number, next !== undefined);
    if (part) footer.push(part);

    if (plain) {
      const lines = [title, text.slice(0, length), [utc(card.createdAt), ...footer].join(' · ')];
      return { body: plainPost(lines.join('\n')), next };
    }
    const blocks: KnownBlock[] = [];
    if (number === 1) blocks.push({ type: 'header', text: literal(title) });
    blocks.push(...richText(sliceRuns(rest, 0, length)), smallPrint(card, footer));
    if (next === undefined) blocks.push(...buttonsFor(card, buttons));
    const line = number === 1 ? headlineOf(card, short) : `${title} (part ${number})`;
    return { body: { ...plainPost(line), blocks }, next };
  },

  digest(cards, buttons) {
    const blocks: KnownBlock[] = [];
    let count = 0;
    let room = POST_LIMIT;
    for (const card of cards) {
      // Two blocks a message, not a header and a context besides, or fifty blocks would hold only twelve.
      const runs = [
        { text: `${card.title}\n`, bold: true },
        ...runsOf(card),
        { text: `\n${utc(card.createdAt)} · ${card.sender} · ID ${card.id}` },
      ];
      room -= sizeOf(runs) + (buttons ? 20 : 0);
      if (room < 0) break;
      const own = [...richText(runs), ...buttonsFor(card, buttons)];
      if (count) own.unshift({ type: 'divider' });
      if (blocks.length + own.length >= BLOCK_LIMIT) break;
      blocks.push(...own);
      count++;
    }
    const heading = plural(count, 'new message');
    const titles = [...new Set(cards.slice(0, count).map(({ title }) => title))].join(', ');
    const header = { type: 'header', text: literal(heading) };
    return {
      body: { ...plainPost(`${heading}: ${short(titles, 200)}`), blocks: [header, ...blocks] },
      count,
    };
  },
};

function smallPrint({ createdAt }: Card, footer: string[]): KnownBlock {
  const date = { type: 'mrkdwn' as const, text: slackDate(createdAt), verbatim: true };
  return { type: 'context', elements: [date, ...footer.map(literal)] };
}

function literal(text: string) {
  return { type: 'plain_text' as const, text, emoji: false };
}

function buttonsFor({ id, alert, releasable }: Card, wanted: boolean): KnownBlock[] {
  if (!wanted || !fitsButton(id)) return [];
  if (releasable) return [releaseButtons(releasable)];
  return [alert ? retryButton() : messageButtons(id)];
}
