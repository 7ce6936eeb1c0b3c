import { html } from 'hono/html';
import type { Html } from '../../support/server/page.js';

/** Strokes on a grid of 20. */
const PATHS = {
  mail: 'M3 5h14v10H3zM3 5.5l7 5.5 7-5.5',
  tray: 'M3 11l2-7h10l2 7v5H3zM3 11h4l1 2h4l1-2h4',
  circle: 'M10 3a7 7 0 100 14 7 7 0 000-14zM10 9a1 1 0 100 2 1 1 0 000-2z',
  clock: 'M10 3a7 7 0 100 14 7 7 0 000-14zM10 6.5V10l2.5 1.5',
  warning: 'M10 3.5L2.5 16.5h15zM10 8.5v3.5M10 14.25v.01',
  ban: 'M10 3a7 7 0 100 14 7 7 0 000-14zM5.2 5.2l9.6 9.6',
  chart: 'M4 16v-5M8 16V4M12 16V8M16 16v-3',
  check: 'M4 10.5l4 4 8-9',
  undo: 'M7 4L3.5 7.5 7 11M4 7.5h8a4.25 4.25 0 010 8.5H8',
  send: 'M17 3L3 8.5l5.5 3 3 5.5zM8.5 11.5L17 3',
  retry: 'M16 10a6 6 0 11-2-4.5L16 7.5M16 3.5v4h-4',
  bin: 'M4 6h12M8 6V3.5h4V6M5.5 6l.7 10.5h7.6L14.5 6',
  search: 'M9 3.5a5.5 5.5 0 100 11 5.5 5.5 0 000-11zM13 13l3.5 3.5',
  download: 'M10 3v9.5M6.5 9.5L10 13l3.5-3.5M4 16.5h12',
  clip: 'M15.5 9.5l-5.8 5.8a3.5 3.5 0 01-5-5l6.3-6.3a2.3 2.3 0 013.3 3.3l-6.1 6.1a1.1 1.1 0 01-1.6-1.6l5.4-5.4',
  reply: 'M8 5L3 10l5 5M3.5 10H12a5 5 0 015 5',
  note: 'M3.5 4h13v9.5H9L5.5 16.5v-3h-2z',
  left: 'M12 5l-5 5 5 5',
  right: 'M8 5l5 5-5 5',
  pause: 'M7.5 5v10M12.5 5v10',
  play: 'M6.5 4.5v11l9-5.5z',
};

export type Icon = keyof typeof PATHS;

export function icon(name: Icon): Html {
  return html`<svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d="${PATHS[name]}"/></svg>`;
}
