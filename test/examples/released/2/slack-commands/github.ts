// The calls to GitHub's REST API that /issue makes.
import { failureOf, NotFound, noAnswer } from './github-failures.js';

export interface Issue {
  number: number;
  title: string;
  state: 'open' | 'closed';
  body: string | null;
  html_url: string;
  user: { login: string } | null;
  assignees?: { login: string }[] | null;
  labels: Label[];
}

interface Label {
  name: string;
}

export type GitHub = ReturnType<typeof gitHub>;

/** The most that GitHub gives in one page. */
export const MOST_LABELS = 100;

export function gitHub(token: string, apiUrl = 'https://api.github.com') {
  async function call<Result>(method: string, path: string, body?: object): Promise<Result> {
    const reply = await fetch(apiUrl + path, {
      method,
      headers: {
        accept: 'application/vnd.github+json',
        authorization: `Bearer ${token}`,
        'content-type': 'application/json',
        'user-agent': 'hookpost-example',
      },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(10_000),
    }).catch(() => undefined);
    if (!reply) throw noAnswer(method);
    const result = reply.ok ? await reply.json().catch(() => undefined) : undefined;
    if (result) return result;
    throw await failureOf(method, reply);
  }

  const pathOf = (repo: string, number: number) => `/repos/${repo}/issues/${number}`;
  return {
    get: (repo: string, number: number) => call<Issue>('GET', pathOf(repo, number)),
    create: (repo: string, title: string, body: string) =>
      call<Issue>('POST', `/repos/${repo}/issues`, { title, body }),
    close: (repo: string, number: number) => call<Issue>('PATCH', pathOf(repo, number), { state: 'closed' }),
    comment: (repo: string, number: number, body: string) =>
      call<{ html_url: string }>('POST', `${pathOf(repo, number)}/comments`, { body }),
    /** GitHub ignores, without an error, a login that it will not assign. */
    assign: (repo: string, number: number, login: string) =>
      call<Issue>('POST', `${pathOf(repo, number)}/assignees`, { assignees: [login] }),
    labelsOf: (repo: string) => call<Label[]>('GET', `/repos/${repo}/labels?per_page=${MOST_LABELS}`),
    /** Gives all the labels that the issue then has. */
    addLabel: (repo: string, number: number, name: string) =>
      call<Label[]>('POST', `${pathOf(repo, number)}/labels`, { labels: [name] }),

    search(repo: string, terms: string) {
      const query = new URLSearchParams({ q: `repo:${repo} is:issue ${terms}`, per_page: '10' });
      return call<{ total_count: number; items: Issue[] }>('GET', `/search/issues?${query}`);
    },

    /** The triage role, or a higher one, may close, assign and label any issue. */
    async mayTriage(repo: string, login: string): Promise<boolean> {
      try {
        const path = `/repos/${repo}/collaborators/${login}/permission`;
        const access = await call<{ permission: string; role_name: string }>('GET', path);
        return ['admin', 'write'].includes(access.permission) || access.role_name === 'triage';
      } catch (error) {
        if (error instanceof NotFound) return false;
        throw error;
      }
    },
  };
}

const isLogin = (user: Issue['user'], login: string) => user?.login.toLowerCase() === login.toLowerCase();

export const isAuthor = ({ user }: Issue, login: string) => isLogin(user, login);

export const isAssignee = ({ assignees }: Issue, login: string) =>
  assignees?.some((user) => isLogin(user, login)) ?? false;
