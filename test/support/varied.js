// A month of a made-up joinery's messages, for looking at the inbox.
import { DAY, MINUTE } from '../../src/support/units/duration.ts';
import { formTexts } from './form-texts.js';
import { messageWith } from './inbox.js';
import { randomFrom } from './random.js';

const FIRST =
  'Ada Bruno Chiara Dmitri Élodie Farid Greta Hugo Inês Jonas Keiko Liam Marta Noor Oskar Priya'.split(' ');
const LAST = 'Almeida Berg Costa Dubois Eriksen Fischer Haddad Ito Kowalski Moreau Novak Okafor'.split(' ');

export const VARIED_TYPES = {
  contact: {
    title: 'Contact form',
    to: ['support'],
    fields: { name: { kind: 'text' }, email: { kind: 'email' }, message: { kind: 'text' } },
  },
  quote: {
    title: 'Request for a quote',
    to: ['sales'],
    fields: {
      name: { kind: 'text' },
      email: { kind: 'email' },
      budget: { kind: 'number' },
      message: { kind: 'text' },
    },
  },
};

export function variedMessages(count, now = Date.now()) {
  const random = randomFrom(7);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const texts = {
    good: formTexts('good', count).map((text) => text.replace(' a oak', ' an oak')),
    spam: formTexts('spam', count),
    ja: formTexts('good', 20, { language: 'ja' }),
  };
  const newest = [
    'pending',
    'delivered',
    'delivered',
    'spam',
    'delivered',
    'failed',
    'handled',
    'delivered',
    'handled',
  ];
  return Array.from({ length: count }, (_, index) => {
    const fate =
      newest[index] ??
      pick([
        ...Array(18).fill('handled'),
        ...Array(5).fill('spam'),
        'delivered',
        index % 4 ? 'handled' : 'failed',
      ]);
    const [first, last] = [pick(FIRST), pick(LAST)];
    const email = `${first}.${last}@example.com`.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
    let payload = { name: `${first} ${last}`, email, message: texts.good[index] };
    if (fate === 'spam') payload = { email: `offers${index}@promo.example`, message: texts.spam[index] };
    else if (index % 29 === 7) payload = { name: '伊藤 恵子', email, message: pick(texts.ja) };
    else if (index % 31 === 12) payload = { message: texts.good[index] };
    const isQuote = fate !== 'spam' && index % 4 === 1;
    if (isQuote) payload.budget = 500 + 100 * Math.floor(random() * 40);
    const age = index < newest.length ? (3 + 47 * index) * MINUTE : (0.4 + random() ** 1.2 * 30) * DAY;
    const content = {
      id: `varied-${index}`,
      type: isQuote ? 'quote' : 'contact',
      payload,
      createdAt: Math.round(now - age),
    };
    return messageWith(fate, content, isQuote ? 'sales' : 'support');
  });
}

/** What strains a layout, or tries to be more than text. */
export const AWKWARD = {
  id: 'awkward',
  payload: {
    name: `<img src=x onerror=alert(1)> ${'W'.repeat(120)}`,
    email: `${'long'.repeat(15)}@${'domain'.repeat(9)}.example`,
    message: `</dd><script>alert(1)</script> "quoted" & https://example.com/${'path'.repeat(60)}\n\nمرحبا، أريد طاولة من خشب البلوط.\n\u202egnp.exe Z${'\u0301'.repeat(200)} 👋`,
  },
  extra: [
    { name: '<b>phone</b>', value: '+44 7700 900123' },
    { name: '_wpcf7', value: '"><svg onload=alert(1)>' },
  ],
};
