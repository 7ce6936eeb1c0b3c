// A post as Slack lays it out, near enough. hono's `html` escapes every value.
import { html } from 'hono/html';
import type { Html } from '../../support/server/page.js';
import { isRecord } from '../../support/text/json.js';
import { previewLink } from '../preview-link.js';
import { unescapeSlack } from './layout.js';

export function previewOf(body: object): Html {
  const { blocks, text, attachments } = body as Record<string, unknown>;
  const quoted = childrenOf(attachments).map((part) => html`<blockquote>${part}</blockquote>`);
  return html`${blocks ? childrenOf(blocks) : render(text)}${quoted}`;
}

function childrenOf(list: unknown): Html[] {
  return Array.isArray(list) ? list.map(render) : [];
}

function render(node: unknown): Html {
  if (typeof node === 'string') return html`<div class="text">${mrkdwn(node)}</div>`;
  if (!isRecord(node)) return html``;
  const { type, text, elements, style } = node;
  switch (type) {
    case 'header':
      return html`<h3>${render(text)}</h3>`;
    case 'divider':
      return html`<hr>`;
    case 'context':
    case 'actions':
      return html`<div class="${type}">${childrenOf(elements)}</div>`;
    case 'button':
      return html`<span class="button">${render(text)}</span>`;
    case 'rich_text':
      return html`<div class="text">${childrenOf(elements)}</div>`;
    case 'text':
    case 'plain_text':
      return isRecord(style) && style.bold ? html`<b>${text}</b>` : html`<span>${text}</span>`;
    case 'link':
      return previewLink(text ?? node.url, node.url);
    case 'mrkdwn':
      return html`<span class="text">${mrkdwn(String(text))}</span>`;
    default:
      return html`${[node.pretext, node.title, text, node.value].map(render)}${[elements, node.fields, node.blocks].map(childrenOf)}`;
  }
}

function mrkdwn(text: string): Html[] {
  const plain = text
    .replace(/<!date\^(\d+)[^>]*>/g, (_, seconds) => `Today at ${timeOf(seconds * 1000)}`)
    .replace(/<(?:[^|>]*\|)?([^>]*)>/g, '$1');
  return unescapeSlack(plain)
    .split(/\*([^*\n]+)\*/)
    .map((piece, index) => (index % 2 ? html`<b>${piece}</b>` : html`${piece}`));
}

function timeOf(ms: number): string {
  return new Date(ms).toLocaleTimeString('en', { hour: 'numeric', minute: '2-digit' });
}
