import { type CommandText, defineCommand, UsageError } from 'hookpost';
import { createLink, type Rebrandly } from './rebrandly.js';

const MOST_URLS = 5;
const MOST_SHOWN = 300;

/** A slashtag or a domain has neither quotes nor the sentence's punctuation. */
const QUOTES = /["'“”„‘’‚«»‹›]/g;
/** Without the lookbehind, a run of dots inside a word would be read again from each dot. */
const LAST_PUNCTUATION = /(?<![.,;!?])[.,;!?]+$/;

export const shorten = (rebrandly: Rebrandly) =>
  defineCommand({
    name: '/shorten',
    description: `Shorten up to ${MOST_URLS} URLs, anywhere in the text. Slashtags pair with them in order.`,
    usage: '/shorten URL… [@domain] [~slashtag…]',
    parse,
    async run({ urls, slashtags, domain }) {
      const results = urls.map(async (url, index) => {
        const result = await createLink(rebrandly, { destination: url, slashtag: slashtags[index], domain });
        const shown = url.length > MOST_SHOWN ? `${url.slice(0, MOST_SHOWN).toWellFormed()}…` : url;
        return `${shown} → ${result}`;
      });
      return (await Promise.all(results)).join('\n');
    },
  });

function parse({ tokens }: CommandText) {
  const urls: string[] = [];
  const slashtags: string[] = [];
  const domains: string[] = [];
  const words = tokens.map(({ text }) => text.replace(QUOTES, '').replace(LAST_PUNCTUATION, ''));
  for (const [index, token] of tokens.entries()) {
    // Slack may make a link of the domain, which leaves the @ on its own.
    const word = `${words[index - 1] === '@' ? '@' : ''}${words[index]}`;
    if (/^@[\w-]+(\.[\w-]+)+$/.test(word) && !('id' in token)) domains.push(word.slice(1));
    else if (token.kind === 'link') urls.push(token.url);
    else if (/^~./.test(word)) slashtags.push(word.slice(1));
  }
  if (!urls.length) return undefined;
  if (urls.length > MOST_URLS) throw new UsageError(`That is ${urls.length} URLs; the most is ${MOST_URLS}.`);
  if (slashtags.length > urls.length) throw new UsageError('There are more slashtags than URLs.');
  if (domains.length > 1) throw new UsageError('Give one @domain at most.');
  return { urls, slashtags, domain: domains[0] };
}
