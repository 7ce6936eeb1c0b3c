import { unescapeSlack } from '../layout/slack.js';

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
}

const PIECE = /<[^<>]+>|[^\s<]+|</g;

export function parseCommandText(raw: string): CommandText {
  const pieces = [...raw.matchAll(PIECE)];
  const from = (index: number) =>
    raw
      .slice(pieces[index]?.index ?? raw.length)
      .replace(PIECE, (piece) => tokenOf(piece).text)
      .trim();
  return { text: from(0), tokens: pieces.map(([piece]) => tokenOf(piece)), from };
}

function tokenOf(piece: string): Token {
  const [, inner, label] =
    /^<([^|]+)(?:\|(.*))?>$/s.exec(piece)?.map((part) => part && unescapeSlack(part)) ?? [];
  if (inner === undefined) return bareToken(unescapeSlack(piece));
  const [sigil, id] = [inner[0], inner.slice(1)];
  if ((sigil === '@' || sigil === '#') && /^[A-Z0-9_]+$/.test(id)) {
    return {
      kind: sigil === '@' ? 'user' : 'channel',
      id,
      name: label || undefined,
      text: sigil + (label || id),
    };
  }
  if (/^https?:\/\//i.test(inner)) {
    // Slack makes a link of a bare domain, and keeps what was typed as its label.
    return {
      kind: 'link',
      url: inner,
      text: !label || inner.endsWith(`//${label}`) ? (label ?? inner) : `${label} (${inner})`,
    };
  }
  if (sigil === '!') return { kind: 'word', text: label ?? `@${id}` };
  return { kind: 'word', text: /^(mailto|tel):/.test(inner) ? (label ?? inner) : unescapeSlack(piece) };
}

function bareToken(text: string): Token {
  const name = /^@([\p{L}\d_](?:[\p{L}\d._-]*[\p{L}\d_])?)[,:;.!]?$/u.exec(text)?.[1];
  if (name) return { kind: 'user', name, text };
  // Punctuation after a link belongs to the sentence, and so does a bracket that the link did not open.
  const url = /https?:\/\/.*[^.,;:!?'"]/i.exec(text)?.[0];
  return url
    ? { kind: 'link', url: url.includes('(') ? url : url.replace(/[).,]+$/, ''), text }
    : { kind: 'word', text };
}
