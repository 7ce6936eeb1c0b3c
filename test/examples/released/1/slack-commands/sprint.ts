import { randomInt } from 'node:crypto';
import { defineCommand } from 'hookpost';

const TAGS = ['wellknown', 'badass'];

/** The tags are model-labelled, and a matter of taste. */
const FIGURES = [
  { name: 'Thor', about: 'Norse god of thunder', tags: ['wellknown', 'badass'] },
  { name: 'Athena', about: 'Greek goddess of wisdom and war', tags: ['wellknown', 'badass'] },
  { name: 'Sun Wukong', about: 'The Monkey King of Chinese legend', tags: ['wellknown', 'badass'] },
  { name: 'Anubis', about: 'Egyptian guide of the dead', tags: ['wellknown', 'badass'] },
  { name: 'Hermes', about: 'Messenger of the Greek gods', tags: ['wellknown'] },
  { name: 'Cupid', about: 'Roman god of desire', tags: ['wellknown'] },
  { name: 'Sekhmet', about: 'Egyptian lioness of war and healing', tags: ['badass'] },
  { name: 'Scáthach', about: 'The warrior who trained Cú Chulainn', tags: ['badass'] },
  { name: 'Perun', about: 'Slavic god of thunder', tags: ['badass'] },
  { name: 'Ratatoskr', about: 'The squirrel who carries messages on the Norse world tree', tags: [] },
  { name: 'Nisaba', about: 'Sumerian goddess of writing and grain', tags: [] },
  { name: 'Ilmarinen', about: 'The Finnish smith who forged the Sampo', tags: [] },
];

export const sprint = defineCommand({
  name: '/sprint',
  description: 'Name the next sprint after a figure from mythology.',
  usage: '/sprint [wellknown] [badass]',
  parse({ tokens }) {
    const wanted = tokens.map(({ text }) => text.toLowerCase());
    return wanted.every((tag) => TAGS.includes(tag)) ? wanted : undefined;
  },
  run(wanted) {
    const fitting = FIGURES.filter(({ tags }) => wanted.every((tag) => tags.includes(tag)));
    const figure = fitting[randomInt(fitting.length)];
    if (!figure) return 'No figure fits.';
    const text = `Sprint ${figure.name}`;
    return {
      text,
      inChannel: true,
      blocks: [
        { type: 'header', text: { type: 'plain_text', text } },
        { type: 'section', text: { type: 'plain_text', text: figure.about } },
      ],
    };
  },
});
