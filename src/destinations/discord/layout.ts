import { headlineOf } from '../../messages/cards/card.js';
import { excerpt, plural } from '../../support/text/text.js';
import { bytesOf, type Page, pagedLayout } from '../paging.js';
import type { Run } from '../runs.js';

const CONTENT_LIMIT = 2000;
const DESCRIPTION_LIMIT = 4096;
const EMBEDS_LIMIT = 6000;
const MOST_EMBEDS = 10;
/** Larger posts are reported to draw a 500, whatever their length in characters. */
const BYTE_LIMIT = 9000;

/** The flag that stops Discord from previewing links in `content`. */
const SUPPRESS_EMBEDS = 4;

export interface DiscordBody {
  content?: string;
  embeds?: ReturnType<typeof embedOf>[];
  flags?: number;
  allowed_mentions: { parse: [] };
  /** Sent only to a forum channel. */
  thread_name: string;
}

/** Discord formats all text as Markdown, so whatever could format, link or mention gets a backslash. */
function escapeMarkdown(text: string): string {
  return text.replace(
    /[\\*_~`|[\]<]|:(?=\/\/|[\w+-]{1,64}:)|[#>-](?<=^[ \t]*.)|\.(?= )(?<=^[ \t]*\d+\.)/gm,
    '\\$&',
  );
}

/** Between angle brackets an address is taken as it stands, where a backslash would break it. */
function markdown({ text, bold, link }: Run): string {
  if (link) return `<${text}>`;
  return bold ? escapeMarkdown(text).replace(/\S(.*\S)?/s, '**$&**') : escapeMarkdown(text);
}

function embedOf({ card, title, runs, part }: Page) {
  return {
    title: escapeMarkdown(title),
    description: runs.map(markdown).join('') || undefined,
    footer: {
      text: [excerpt(card.sender, 160), `ID ${excerpt(card.id, 200)}`, part].filter(Boolean).join(' · '),
    },
    timestamp: new Date(card.createdAt).toISOString(),
  };
}

function bodyOf(pages: Page[], plain: boolean): DiscordBody {
  const only = pages.length === 1 ? pages[0] : undefined;
  const heading = plural(pages.length, 'new message');
  const common = {
    allowed_mentions: { parse: [] as [] },
    thread_name: excerpt(only ? headlineOf(only.card) : heading, 100),
  };
  if (!only) return { content: heading, embeds: pages.map(embedOf), ...common };
  const embed = embedOf(only);
  if (!plain) return { embeds: [embed], ...common };
  const content = [embed.title, embed.description, escapeMarkdown(embed.footer.text)].join('\n');
  return { content, flags: SUPPRESS_EMBEDS, ...common };
}

function fits(body: DiscordBody): boolean {
  const { content = '', embeds = [] } = body;
  const texts = embeds.map(({ title, description = '', footer }) => title + description + footer.text);
  return (
    content.length <= CONTENT_LIMIT &&
    embeds.length <= MOST_EMBEDS &&
    embeds.every(({ description = '' }) => description.length <= DESCRIPTION_LIMIT) &&
    texts.join('').length <= EMBEDS_LIMIT &&
    bytesOf(body) <= BYTE_LIMIT
  );
}

export const discordLayout = pagedLayout({ longest: DESCRIPTION_LIMIT, bodyOf, fits });
