// Anyone in the workspace can type a command, so every step here takes time in proportion to the text.
import { escapeSlack, unescapeSlack } from '../../destinations/slack/layout.js';
import { bareUrl, splitClosingQuote } from './links.js';
import { QUOTES } from './quotes.js';

/** The longest text of a command, in UTF-16 units as Slack sends it. */
export const MAX_COMMAND_TEXT = 100_000;

/** A word of a command, with Slack's markup undone in `text`. */
export type Token = { text: string } & (
  | { kind: 'word' }
  /** `id` is there when Slack resolved the mention, and `name` when it sent one. */
  | { kind: 'user' | 'channel'; id?: string; name?: string }
  | { kind: 'link'; url: string }
);

export interface CommandText {
  /** As the user typed it. */
  text: string;
  tokens: Token[];
  /** The text from a token on, with its spaces and line breaks. */
  from(index: number): string;
  /** The same, escaped for a reply. Users and channels stay mentions, and nothing else can become one. */
  mrkdwnFrom(index: number): string;
}

const PIECE = /<[^<>]+>|[^\s<]+|</g;
const OPENING_QUOTE = new RegExp(`(?:^|[=:([])([${QUOTES}])`);
const BARE_MENTION = new RegExp(
  `^[${QUOTES}]?@([\\p{L}\\d_](?:[\\p{L}\\d._-]*[\\p{L}\\d_])?)[,:;.!?…${QUOTES}]*$`,
  'u',
);

export function parseCommandText(raw: string): CommandText {
  const tokens: Token[] = [];
  /** The white space before each token. */
  const gaps: string[] = [];
  let end = 0;
  let opener: string | undefined;
  for (const { 0: piece, index } of raw.matchAll(PIECE)) {
    const token = tokenOf(piece, opener);
    tokens.push(token);
    gaps.push(raw.slice(end, index));
    end = index + piece.length;
    opener = OPENING_QUOTE.exec(token.text)?.[1] ?? opener;
  }
  const from = joined(tokens, gaps, ({ text }) => text);
  return { text: from(0), tokens, from, mrkdwnFrom: joined(tokens, gaps, mrkdwnOf) };
}

/** Joins the tokens once, so that a parser may ask for the rest at every one of them. */
function joined(tokens: Token[], gaps: string[], write: (token: Token) => string): (index: number) => string {
  const starts: number[] = [];
  let whole = '';
  for (const [index, token] of tokens.entries()) {
    whole += gaps[index];
    starts.push(whole.length);
    whole += write(token);
  }
  const text = whole.trimEnd();
  return (index) => text.slice(starts[index] ?? text.length);
}

function mrkdwnOf(token: Token): string {
  if (token.kind === 'user' && token.id) return `<@${token.id}>`;
  if (token.kind === 'channel' && token.id) return `<#${token.id}>`;
  return escapeSlack(token.text);
}

function tokenOf(piece: string, opener: string | undefined): Token {
  const markup = /^<([^|]+)(?:\|(.*))?>$/s.exec(piece);
  if (!markup) return bareToken(unescapeSlack(piece));
  const inner = unescapeSlack(markup[1] ?? '');
  const label = unescapeSlack(markup[2] ?? '').trim() || undefined;
  const sigil = inner[0];
  const id = inner.slice(1);
  if ((sigil === '@' || sigil === '#') && /^[A-Z0-9_]+$/.test(id)) {
    return { kind: sigil === '@' ? 'user' : 'channel', id, name: label, text: sigil + (label ?? id) };
  }
  if (/^https?:\/\//i.test(inner)) return linkToken(inner, label, opener);
  if (sigil === '!') return { kind: 'word', text: label ?? `@${id}` };
  return { kind: 'word', text: /^(mailto|tel):/.test(inner) ? (label ?? inner) : unescapeSlack(piece) };
}

function linkToken(link: string, label: string | undefined, opener: string | undefined): Token {
  const { url, typed } = splitClosingQuote(link, opener);
  if (!label || label === link || label === typed) return { kind: 'link', url, text: typed };
  // Slack makes a link of a bare domain, and keeps what was typed as its label.
  const isDomain = typed.endsWith(`//${label}`);
  return { kind: 'link', url, text: isDomain ? label : `${label} (${link})` };
}

function bareToken(text: string): Token {
  const name = BARE_MENTION.exec(text)?.[1];
  if (name) return { kind: 'user', name, text };
  const url = bareUrl(text);
  return url ? { kind: 'link', url, text } : { kind: 'word', text };
}
