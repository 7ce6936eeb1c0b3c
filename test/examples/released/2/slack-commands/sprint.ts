import { randomInt } from 'node:crypto';
import { defineCommand, escapeSlack } from 'hookpost';
import { FIGURES, type Figure, TAGS } from './sprint-figures.js';

/** By channel, the figures that it has drawn since the server started. */
const drawn = new Map<string, Set<Figure>>();

export const sprint = defineCommand({
  name: '/sprint',
  description: 'Name the next sprint after a figure from mythology.',
  usage: '/sprint [wellknown] [badass]',
  parse({ tokens }) {
    const wanted = new Set(tokens.map(({ text }) => text.toLowerCase().replace(/["'“”„‘’«»]/g, '')));
    const known = TAGS.filter((tag) => wanted.has(tag));
    return known.length === wanted.size ? known : undefined;
  },
  run(wanted, { channelId }) {
    const fitting = FIGURES.filter(({ tags }) => wanted.every((tag) => tags.includes(tag)));
    const figure = draw(fitting, channelId);
    if (!figure) return 'No figure fits.';
    const text = `Sprint ${figure.name}`;
    const url = `https://en.wikipedia.org/wiki/${encodeURIComponent(figure.article.replaceAll(' ', '_'))}`;
    const about = `${escapeSlack(figure.about)}. <${url}|Read more>`;
    return {
      text,
      inChannel: true,
      blocks: [
        { type: 'header', text: { type: 'plain_text', text } },
        { type: 'section', text: { type: 'mrkdwn', text: about, verbatim: true } },
      ],
    };
  },
});

/** None comes twice until all that fit have come once. */
function draw(fitting: Figure[], channelId: string): Figure | undefined {
  const used = drawn.get(channelId) ?? new Set();
  drawn.set(channelId, used);
  if (fitting.every((figure) => used.has(figure))) {
    for (const figure of fitting) used.delete(figure);
  }
  const fresh = fitting.filter((figure) => !used.has(figure));
  const figure = fresh[randomInt(fresh.length || 1)];
  if (figure) used.add(figure);
  return figure;
}
