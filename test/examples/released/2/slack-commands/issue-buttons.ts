// Rights may have changed since a button was shown, so each click asks GitHub again.
import type { ActionContext, SlackCommand, SlackReply } from 'hookpost';
import { type GitHub, type Issue, isAssignee, isAuthor } from './github.js';
import { explained } from './github-failures.js';
import { cardOf, LABEL_ACTIONS, labelChoice, type Viewer } from './issue-card.js';

interface Click {
  repo: string;
  issue: Issue;
  login: string;
  label: string;
}

export function issueButtons(github: GitHub, logins: Record<string, string>): SlackCommand['actions'] {
  async function read({ value, user }: ActionContext): Promise<Click | undefined> {
    const login = logins[user.id];
    if (!login) return undefined;
    const [repo = '', number, ...label] = value.split('#');
    return { repo, login, label: label.join('#'), issue: await github.get(repo, Number(number)) };
  }

  /** `act` gives undefined for a member who may not. */
  function handler(verb: string, act: (click: Click) => Promise<SlackReply | undefined>) {
    async function handle(context: ActionContext): Promise<SlackReply> {
      const click = await read(context);
      const reply = (click && (await act(click))) ?? `You may not ${verb} this issue.`;
      return typeof reply === 'string' ? reply : { ...reply, replaceOriginal: true };
    }
    return (context: ActionContext) => explained(handle(context));
  }

  const forTriage = (verb: string, act: (click: Click) => Promise<SlackReply>) =>
    handler(verb, async (click) =>
      (await github.mayTriage(click.repo, click.login)) ? act(click) : undefined,
    );

  const labelsOf = async (repo: string) => (await github.labelsOf(repo)).map(({ name }) => name);

  const addLabel = forTriage('label', async ({ repo, issue, login, label }) => {
    // Adding a label that was deleted meanwhile would bring it back.
    if (!(await labelsOf(repo)).includes(label)) return 'The repository no longer has that label.';
    const labels = await github.addLabel(repo, issue.number, label);
    return cardOf(repo, { ...issue, labels }, { login, mayTriage: true });
  });

  return {
    issue_show: handler('see', async ({ repo, issue, login }) =>
      cardOf(repo, issue, await viewerOf(github, repo, login)),
    ),
    issue_close: handler('close', async ({ repo, issue, login }) => {
      if (!isAuthor(issue, login) && !(await github.mayTriage(repo, login))) return undefined;
      return cardOf(repo, await github.close(repo, issue.number), await viewerOf(github, repo, login));
    }),
    issue_assign: forTriage('assign', async ({ repo, issue, login }) => {
      const assigned = await github.assign(repo, issue.number, login);
      if (isAssignee(assigned, login)) return cardOf(repo, assigned, { login, mayTriage: true });
      return 'GitHub did not assign you. An issue takes ten assignees at most, and GITHUB_TOKEN needs write access to the repository.';
    }),
    issue_label: forTriage('label', async ({ repo, issue }) => {
      const choice = labelChoice(repo, issue, await labelsOf(repo));
      return choice ?? 'The repository has no label that this issue lacks.';
    }),
    ...Object.fromEntries(LABEL_ACTIONS.map((actionId) => [actionId, addLabel])),
  };
}

/** A card is worth showing even when GitHub will not say which buttons belong on it. */
export async function viewerOf(github: GitHub, repo: string, login: string): Promise<Viewer> {
  return { login, mayTriage: await github.mayTriage(repo, login).catch(() => false) };
}
