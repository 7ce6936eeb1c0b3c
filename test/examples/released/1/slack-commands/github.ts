// The calls to GitHub's REST API that /issue makes.
import { UsageError } from 'hookpost';

export interface Issue {
  number: number;
  title: string;
  state: 'open' | 'closed';
  body: string | null;
  html_url: string;
  user: { login: string } | null;
  labels: { name: string }[];
}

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
    });
    if (reply.ok) return reply.json();
    if ([404, 410].includes(reply.status)) throw new UsageError('GitHub has no such repository or issue.');
    if (reply.status === 422)
      throw new UsageError('GitHub refused that. Check the repository, and keep it short.');
    throw Object.assign(new Error('GitHub failed.'), { code: `GITHUB_${reply.status}` });
  }

  const pathOf = (repo: string, number: number) => `/repos/${repo}/issues/${number}`;
  return {
    get: (repo: string, number: number) => call<Issue>('GET', pathOf(repo, number)),
    close: (repo: string, number: number) => call<Issue>('PATCH', pathOf(repo, number), { state: 'closed' }),
    comment: (repo: string, number: number, body: string) =>
      call<{ html_url: string }>('POST', `${pathOf(repo, number)}/comments`, { body }),

    search(repo: string, terms: string) {
      const query = new URLSearchParams({ q: `repo:${repo} is:issue ${terms}`, per_page: '10' });
      return call<{ total_count: number; items: Issue[] }>('GET', `/search/issues?${query}`);
    },

    /** GitHub lets an issue's author close it, and anyone with the triage role or a higher one. */
    async mayClose(repo: string, { user }: Issue, login: string): Promise<boolean> {
      if (user?.login.toLowerCase() === login.toLowerCase()) return true;
      const path = `/repos/${repo}/collaborators/${login}/permission`;
      const access = await call<{ permission: string; role_name: string }>('GET', path).catch(
        () => undefined,
      );
      return ['admin', 'write'].includes(access?.permission ?? '') || access?.role_name === 'triage';
    },
  };
}
