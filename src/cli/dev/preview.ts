// What the postman has posted, in a panel for each kind of destination. hono's `html` escapes every value.
import { html } from 'hono/html';
import { type Config, type Destination, destinationNamed } from '../../config/config.js';
import { kindOf } from '../../destinations/index.js';
import { footerOf } from '../../destinations/layout.js';
import { previewLink } from '../../destinations/preview-link.js';
import { type Run, runsOf } from '../../destinations/runs.js';
import type { Card } from '../../messages/cards/card.js';
import type { Html } from '../../support/server/page.js';
import { needsStandIn } from './settings.js';

export interface Shown {
  destination: string;
  result: string;
  body: object;
  cards: Card[];
  at: number;
}

export function previewOf(config: Config, posts: readonly Shown[]): Html {
  const destinations = [...config.destinations.values()];
  const panels = [...new Set(destinations.map(kindOf))].map((kind) => {
    const own = destinations.filter((destination) => kindOf(destination) === kind);
    const real = own.filter((destination) => !needsStandIn(destination)).map(({ name }) => name);
    const shown = posts
      .filter((post) => own.some(({ name }) => name === post.destination))
      .map((post) => postOf(post, destinationNamed(config, post.destination)));
    return html`<section aria-label="${kind.title} preview" data-kind="${kind.title}">
<h2>${kind.title} preview <small>${real.length ? `also sent to ${real.join(', ')}` : 'nothing leaves this machine'}</small></h2>
${shown.length ? shown : html`<p class="empty">Send a message, and what goes there appears here.</p>`}
</section>`;
  });
  return html`${panels}`;
}

async function postOf({ result, body, cards, at }: Shown, destination: Destination) {
  const time = new Date(at).toLocaleTimeString('en', { hour: 'numeric', minute: '2-digit' });
  const byDefault = cards.length ? cards.map(cardOf) : html`<pre>${JSON.stringify(body, null, 2)}</pre>`;
  const content = (await kindOf(destination).preview?.(body, destination)) ?? byDefault;
  return html`<article class="post">
<span class="avatar" aria-hidden="true">H</span>
<div>
<p class="byline"><b>Hookpost</b> ${time} · to ${destination.name}
${result === 'accepted' ? '' : html`<span class="problem">not accepted: ${result}</span>`}</p>
${content}
</div>
</article>`;
}

function cardOf(card: Card): Html {
  const styled = ({ text, bold, link }: Run) => (bold ? html`<b>${text}</b>` : previewLink(text, link));
  return html`<h3>${card.title}</h3><div class="text">${runsOf(card).map(styled)}</div><div class="context">${footerOf(card)}</div>`;
}
