import type { Card } from '../../messages/card.js';
import { excerpt, plural } from '../../support/text.js';
import { type Layout, partLabel } from '../layout.js';
import { fit, type Run, runsOf, sliceRuns, textOf } from '../runs.js';

const CONTENT_LIMIT = 2000;
const DESCRIPTION_LIMIT = 4096;
const EMBEDS_LIMIT = 6000;
const MOST_EMBEDS = 10;

/** The flag that stops Discord from previewing links in `content`. */
const SUPPRESS_EMBEDS = 4;

const NO_MENTIONS = { allowed_mentions: { parse: [] } };

/** Discord formats all text as Markdown, so whatever could format, link or mention gets a backslash. */
function escapeMarkdown(text: string): string {
  return text.replace(/[\\*_~`|[\]<]|[#>-](?<=^[ \t]*.)/gm, '\\$&');
}

const measure = (text: string) => escapeMarkdown(text).length;

function markdown(runs: readonly Run[]): string {
  const bold = (text: string) => text.replace(/\S(.*\S)?/s, '**$&**');
  return runs.map((run) => (run.bold ? bold(escapeMarkdown(run.text)) : escapeMarkdown(run.text))).join('');
}

/** How much of the runs' text fits in `room` as Markdown, whose stars around each label take room too. */
function fitRuns(runs: readonly Run[], room: number): number {
  for (let allowed = room; ; allowed = Math.floor(allowed * 0.9)) {
    const length = fit(textOf(runs), allowed, measure);
    if (markdown(sliceRuns(runs, 0, length)).length <= room) return length;
  }
}

function footerOf(card: Card, part = ''): string {
  return [excerpt(card.sender, 160), `ID ${excerpt(card.id, 200)}`, part].filter(Boolean).join(' · ');
}

function embedOf(card: Card, runs: readonly Run[], part?: string) {
  return {
    title: escapeMarkdown(excerpt(card.title, 128)),
    description: markdown(runs) || undefined,
    footer: { text: footerOf(card, part) },
    timestamp: new Date(card.createdAt).toISOString(),
  };
}

export const discordLayout: Layout = {
  part(card, { offset, number, plain }) {
    const rest = sliceRuns(runsOf(card), offset);
    const frame = measure(excerpt(card.title, 128) + footerOf(card)) + 40;
    const length = fitRuns(rest, plain ? CONTENT_LIMIT - frame : DESCRIPTION_LIMIT);
    const next = length < textOf(rest).length ? offset + length : undefined;
    const embed = embedOf(card, sliceRuns(rest, 0, length), partLabel(number, next !== undefined));
    if (!plain) return { body: { embeds: [embed], ...NO_MENTIONS }, next };
    const content = [embed.title, embed.description, escapeMarkdown(embed.footer.text)].join('\n');
    return { body: { content, flags: SUPPRESS_EMBEDS, ...NO_MENTIONS }, next };
  },

  digest(cards) {
    const embeds = [];
    let room = EMBEDS_LIMIT;
    for (const card of cards.slice(0, MOST_EMBEDS)) {
      const embed = embedOf(card, runsOf(card));
      const { length } = embed.description ?? '';
      room -= embed.title.length + length + embed.footer.text.length;
      if (room < 0 || length > DESCRIPTION_LIMIT) break;
      embeds.push(embed);
    }
    return {
      body: { content: plural(embeds.length, 'new message'), embeds, ...NO_MENTIONS },
      count: embeds.length,
    };
  },
};
