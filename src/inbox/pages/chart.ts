// Messages a day, as stacked bars. Its measures are percentages, so that it stretches and its text does not.
import { html } from 'hono/html';
import type { DayCounts } from '../../operations/status/counts.js';
import type { State } from '../../queue/message.js';
import type { Counts } from '../../queue/store.js';
import type { Html } from '../../support/server/page.js';
import type { Times } from '../times.js';
import { STATE_NAMES } from './parts.js';

/** From the bottom up. */
export const STACKED: State[] = ['delivered', 'pending', 'failed', 'spam'];

const percent = (share: number) => `${(share * 100).toFixed(2)}%`;
const totalOf = (counts: Counts) => STACKED.reduce((sum, state) => sum + counts[state], 0);

export function chart(days: DayCounts[], times: Times): Html {
  const top = roundedUp(Math.max(...days.map(({ counts }) => totalOf(counts))));
  const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });
  const lines = [0, top / 2, top].map((count) => {
    const y = percent(1 - count / top);
    return html`<line x2="100%" y1="${y}" y2="${y}"/><text class="scale" x="-8" y="${y}" dy="4">${compact.format(count)}</text>`;
  });
  const bars = days.map(({ day, counts }, index) => {
    const width = 1 / days.length;
    const weeksAgo = (days.length - 1 - index) / 7;
    const label = html`<text class="${weeksAgo % 2 ? 'minor' : ''}" x="${percent((index + 0.5) * width)}" y="100%" dy="20">${times.day(day)}</text>`;
    const said = STACKED.filter((state) => counts[state]).map(
      (state) => `${counts[state]} ${STATE_NAMES[state].toLowerCase()}`,
    );
    return html`<g><title>${times.day(day)}: ${said.join(', ') || 'none'}</title>${bar(counts, top, index * width, width)}</g>${Number.isInteger(weeksAgo) && label}`;
  });
  return html`<div class="chart"><svg role="img" aria-label="Messages a day, by outcome. The table below has the figures.">${lines}${bars}</svg></div>
<details><summary>Show as a table</summary>${table(days, times)}</details>`;
}

function bar(counts: Counts, top: number, left: number, width: number): Html[] {
  let below = 0;
  return STACKED.filter((state) => counts[state]).map((state) => {
    below += counts[state];
    return html`<rect class="${state}" x="${percent(left + width * 0.15)}" width="${percent(width * 0.7)}" y="${percent(1 - below / top)}" height="${percent(counts[state] / top)}" rx="2"/>`;
  });
}

/** To a round number whose half is whole. */
function roundedUp(most: number): number {
  const unit = 10 ** Math.floor(Math.log10(Math.max(most, 1)));
  const steps = unit === 1 ? [4, 6, 8, 10] : [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10];
  return steps.map((step) => Math.round(step * unit)).find((top) => top >= most) ?? most;
}

function table(days: DayCounts[], times: Times): Html {
  const rows = days
    .toReversed()
    .map(
      ({ day, counts }) =>
        html`<tr><th scope="row">${times.day(day)}</th>${STACKED.map((state) => html`<td>${counts[state].toLocaleString('en')}</td>`)}</tr>`,
    );
  return html`<table><thead><tr><th scope="col">Day</th>${STACKED.map((state) => html`<th scope="col">${STATE_NAMES[state]}</th>`)}</tr></thead>
<tbody>${rows}</tbody></table>`;
}
