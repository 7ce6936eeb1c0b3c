// Times as one reader has them.
import { html } from 'hono/html';
import { iso } from '../operations/messages/view.js';
import type { Html } from '../support/server/page.js';
import { isZone, Zone } from '../support/units/zone.js';

const STYLES = {
  today: { hour: '2-digit', minute: '2-digit' },
  thisYear: { month: 'short', day: 'numeric', hour: '2-digit', minute: '2-digit' },
  earlier: { dateStyle: 'medium' },
  full: { dateStyle: 'medium', timeStyle: 'medium' },
  day: { month: 'short', day: 'numeric', timeZone: 'UTC' },
} satisfies Record<string, Intl.DateTimeFormatOptions>;

type Style = keyof typeof STYLES;

export class Times {
  readonly zone: Zone;
  readonly #today: string;
  readonly #locale: string;
  readonly #formats: Partial<Record<Style, Intl.DateTimeFormat>> = {};

  /** Until the browser has named its zone, this machine's serves. The pages are English, and so are their dates. */
  constructor(zone: string | undefined, acceptLanguage = '') {
    this.zone = new Zone(zone && isZone(zone) ? zone : machineZone());
    this.#today = this.zone.dayOf(Date.now());
    this.#locale = /^en-[A-Z]{2}\b/.exec(acceptLanguage)?.[0] ?? 'en-GB';
  }

  /** Leaves out what is the same as today. */
  short(time: number): Html {
    const day = this.zone.dayOf(time);
    let style: Style = 'earlier';
    if (day === this.#today) style = 'today';
    else if (day.slice(0, 4) === this.#today.slice(0, 4)) style = 'thisYear';
    return html`<time datetime="${iso(time)}" title="${this.#format('full', time)}">${this.#format(style, time)}</time>`;
  }

  full(time: number): Html {
    return html`<time datetime="${iso(time)}">${this.#format('full', time)}</time>`;
  }

  day(day: string): string {
    return this.#format('day', Date.parse(day));
  }

  #format(style: Style, time: number): string {
    this.#formats[style] ??= new Intl.DateTimeFormat(this.#locale, {
      timeZone: this.zone.name,
      ...STYLES[style],
    });
    return this.#formats[style].format(time);
  }
}

function machineZone(): string {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return timeZone && isZone(timeZone) ? timeZone : 'UTC';
}
