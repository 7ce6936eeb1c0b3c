import { type CommandContext, defineCommand, type SlackReply, UsageError } from 'hookpost';
import { gitHub, type Issue } from './github.js';
import { explained } from './github-failures.js';
import { issueButtons, viewerOf } from './issue-buttons.js';
import { cardOf, lineOf } from './issue-card.js';
import { type Asked, parseIssue } from './issue-text.js';

interface Options {
  token: string;
  apiUrl?: string;
  /** By Slack channel id, the `owner/repo` that applies when none is given. */
  repos: Record<string, string>;
  /** By Slack member id, the GitHub login. Only these members may change anything. */
  logins: Record<string, string>;
}

export function issue({ token, apiUrl, repos, logins }: Options) {
  const github = gitHub(token, apiUrl);

  function loginOf({ user }: CommandContext): string {
    const login = logins[user.id];
    if (login) return login;
    throw new UsageError(`Your GitHub login is not known. Ask the owner to add it for ${user.id}.`);
  }

  function repoOf(named: string | undefined, { channelId }: CommandContext): string {
    if (named?.includes('/')) return named;
    const own = repos[channelId];
    if (!own) throw new UsageError('This channel has no repository of its own, so start with owner/repo.');
    return named ? `${own.split('/')[0]}/${named}` : own;
  }

  async function list(repo: string, terms: string): Promise<SlackReply | undefined> {
    const { total_count: total, items } = await github.search(repo, terms.trim());
    const more = total > items.length ? [`… and ${total - items.length} more`] : [];
    return items.length ? { text: [...items.map(lineOf), ...more].join('\n') } : undefined;
  }

  async function show(repo: string, found: Issue, { user }: CommandContext): Promise<SlackReply> {
    const login = logins[user.id];
    return cardOf(repo, found, login ? await viewerOf(github, repo, login) : undefined);
  }

  async function carryOut(asked: Asked, context: CommandContext): Promise<SlackReply> {
    const repo = repoOf(asked.repo, context);
    // GitHub takes the token's account for the author.
    const signed = (text: string) => `${text}\n\n— ${loginOf(context)}, from Slack`.trimStart();
    const matching = async (terms: string) => (await list(repo, terms)) ?? 'No issue matches.';
    switch (asked.verb) {
      case 'show':
        return show(repo, await github.get(repo, asked.number), context);
      case 'new':
        return show(repo, await github.create(repo, asked.title, signed(asked.text)), context);
      case 'comment':
        return `Commented: ${(await github.comment(repo, asked.number, signed(asked.text))).html_url}`;
      case 'mine':
        return matching(`is:open assignee:${loginOf(context)} ${asked.terms}`);
      case 'created':
        return matching(`is:open author:${loginOf(context)} ${asked.terms}`);
      case 'search':
        return matching(asked.terms);
    }
  }

  async function answer(asked: Asked, context: CommandContext): Promise<SlackReply> {
    try {
      return await carryOut(asked, context);
    } catch (error) {
      if (!(error instanceof UsageError && asked.orSearch)) throw error;
      const found = await list(repoOf(undefined, context), asked.orSearch);
      if (!found) throw error;
      return found;
    }
  }

  return defineCommand({
    name: '/issue',
    description:
      "GitHub's issues. Without owner/repo, the channel's repository applies. A name alone means another of that owner's.",
    usage: [
      '/issue [owner/repo] NUMBER – show one; owner/repo#NUMBER and its URL work too',
      '/issue [owner/repo] NUMBER comment text',
      '/issue [owner/repo] new title – further lines are its description',
      '/issue [owner/repo] [search] words [-- label]',
      '/issue [owner/repo] mine – open, and assigned to you',
      '/issue [owner/repo] created – open, and opened by you on GitHub',
    ],
    parse: parseIssue,
    run: (asked, context) => explained(answer(asked, context)),
    actions: issueButtons(github, logins),
  });
}
