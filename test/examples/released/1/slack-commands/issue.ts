import {
  type CommandContext,
  type CommandText,
  defineCommand,
  escapeSlack,
  type SlackReply,
  UsageError,
} from 'hookpost';
import { gitHub, type Issue } from './github.js';

interface Options {
  token: string;
  apiUrl?: string;
  /** By Slack channel id, the `owner/repo` that applies when none is given. */
  repos: Record<string, string>;
  /** By Slack member id, the GitHub login. Only these members may comment and close. */
  logins: Record<string, string>;
}

export function issue({ token, apiUrl, repos, logins }: Options) {
  const github = gitHub(token, apiUrl);

  function loginOf({ user }: CommandContext): string {
    const login = logins[user.id];
    if (login) return login;
    throw new UsageError(`Your GitHub login is not known. Ask the owner to add it for ${user.id}.`);
  }

  async function mayClose(repo: string, found: Issue, { user }: CommandContext): Promise<boolean> {
    const login = logins[user.id];
    return login !== undefined && github.mayClose(repo, found, login);
  }

  async function list(repo: string, terms: string): Promise<SlackReply> {
    const { total_count: total, items } = await github.search(repo, terms);
    const more = total > items.length ? [`… and ${total - items.length} more`] : [];
    return items.length ? { text: [...items.map(lineOf), ...more].join('\n') } : 'No issue matches.';
  }

  return defineCommand({
    name: '/issue',
    description: "GitHub's issues. Without owner/repo, the channel's repository applies.",
    usage: [
      '/issue [owner/repo] NUMBER',
      '/issue [owner/repo] comment NUMBER text',
      '/issue [owner/repo] search words [-- label]',
      '/issue [owner/repo] mine',
    ],
    parse,
    async run(asked, context) {
      const repo = asked.repo ?? repos[context.channelId];
      if (!repo) throw new UsageError('This channel has no repository of its own, so start with owner/repo.');
      if (asked.verb === 'mine') return list(repo, `is:open assignee:${loginOf(context)}`);
      if (asked.verb === 'search') return list(repo, asked.terms);
      if (asked.verb === 'comment') {
        const body = `${asked.text}\n\n— ${loginOf(context)}, from Slack`;
        return `Commented: ${(await github.comment(repo, asked.number, body)).html_url}`;
      }
      const found = await github.get(repo, asked.number);
      return cardOf(repo, found, found.state === 'open' && (await mayClose(repo, found, context)));
    },
    actions: {
      async issue_close(context) {
        const [repo = '', number] = context.value.split('#');
        const found = await github.get(repo, Number(number));
        // Rights may have changed since the button was shown.
        if (!(await mayClose(repo, found, context))) return 'You may not close this issue.';
        return { ...cardOf(repo, await github.close(repo, found.number), false), replaceOriginal: true };
      },
    },
  });
}

function parse({ tokens, from }: CommandText) {
  const words = tokens.map(({ text }) => text);
  const repo = /^[\w-]+\/(?!\.+$)[\w.-]+$/.test(words[0] ?? '') ? words[0] : undefined;
  const at = repo ? 1 : 0;
  const [first = '', second = ''] = words.slice(at);
  const numberIn = (word: string) => Number(/^#?(\d{1,9})$/.exec(word)?.[1]);

  if (numberIn(first) && !second) return { verb: 'show', repo, number: numberIn(first) } as const;
  if (first === 'mine' && !second) return { verb: 'mine', repo } as const;
  if (first === 'comment' && numberIn(second) && from(at + 2))
    return { verb: 'comment', repo, number: numberIn(second), text: from(at + 2) } as const;
  if (first !== 'search' || !second) return undefined;
  // Phones turn two hyphens into a dash. Quotes keep a word such as repo:other from being a qualifier.
  const [text = '', ...labels] = from(at + 1).split(/(?:^|\s)(?:--|—)/);
  const quoted = (term: string) => `"${term.replace(/["\\]/g, '').trim()}"`;
  const terms = [
    ...(text.match(/\S+/g) ?? []).map(quoted),
    ...labels.map((label) => `label:${quoted(label)}`),
  ];
  return { verb: 'search', repo, terms: terms.join(' ') } as const;
}

function lineOf({ html_url: url, number, title, state }: Issue): string {
  return `<${url}|#${number}> ${escapeSlack(title)} (${state})`;
}

function cardOf(repo: string, found: Issue, closable: boolean): Exclude<SlackReply, string> {
  const text = lineOf(found);
  const plain = (words: string) => ({ type: 'plain_text', text: words }) as const;
  const start = [...(found.body?.trim() || 'No description.')];
  const facts = [repo, found.user?.login, ...found.labels.map(({ name }) => name)].filter(Boolean);
  const close = {
    type: 'button',
    text: plain('Close'),
    action_id: 'issue_close',
    value: `${repo}#${found.number}`,
  } as const;
  return {
    text,
    blocks: [
      {
        type: 'section',
        text: { type: 'mrkdwn', text, verbatim: true },
        accessory: closable ? close : undefined,
      },
      { type: 'section', text: plain(start.slice(0, 500).join('') + (start.length > 500 ? '…' : '')) },
      { type: 'context', elements: [plain(facts.join(' · '))] },
    ],
  };
}
