// Stand-ins for the parts of Rebrandly's and GitHub's APIs that the example commands call, from their docs.
import { startHttp } from './http.js';

export async function startRebrandly(apiKey) {
  const links = new Map();
  const invalid = (property, code, message) => ({ status: 403, body: { property, code, message } });
  const server = await startHttp(({ method, url, headers, raw }) => {
    if (headers.apikey !== apiKey) return { status: 401, body: 'Unauthorized' };
    if (`${method} ${url.pathname}` !== 'POST /v1/links') return { status: 404 };
    const {
      destination,
      slashtag = `auto${links.size}`,
      domain = { fullName: 'rebrand.ly' },
    } = JSON.parse(raw);
    const shortUrl = `${domain.fullName}/${slashtag}`;
    if (destination.length > 2048) return invalid('destination', 'InvalidMaxLength', 'Too long');
    if (!/^[\w-]{1,40}$/.test(slashtag)) return invalid('slashtag', 'PatternMismatch', 'Invalid format');
    if (links.has(shortUrl)) return invalid('slashtag', 'AlreadyExists', 'Already exists');
    links.set(shortUrl, destination);
    return { body: { shortUrl, destination, slashtag } };
  });
  return { ...server, links };
}

/** One repository, `shop/site`. `roles` has each collaborator's role. */
export async function startGitHub(token, given, roles) {
  const issues = given.map(({ labels = [], ...issue }, index) => ({
    number: index + 1,
    html_url: `https://github.example/shop/site/issues/${index + 1}`,
    state: 'open',
    body: null,
    user: { login: 'reporter' },
    labels: labels.map((name) => ({ name })),
    comments: [],
    ...issue,
  }));

  function search(query) {
    const terms = query.match(/(?:\w+:)?(?:"[^"]*"|\S+)/g).map((term) => /^(?:(\w+):)?"?(.*?)"?$/.exec(term));
    if (!query.includes('repo:shop/site ') || !query.includes('is:issue') || query.length > 256)
      return { status: 422 };
    const fits = (issue, [, qualifier = 'text', value]) =>
      ({
        repo: true,
        is: value === 'issue' || value === issue.state,
        assignee: issue.assignee === value,
        label: issue.labels.some(({ name }) => name === value),
        text: issue.title.toLowerCase().includes(value.toLowerCase()),
      })[qualifier];
    const items = issues.filter((issue) => terms.every((term) => fits(issue, term)));
    return { body: { total_count: items.length, items } };
  }

  const server = await startHttp(({ method, url, headers, raw }) => {
    if (headers.authorization !== `Bearer ${token}` || !headers['user-agent']) return { status: 401 };
    if (url.pathname === '/search/issues') return search(url.searchParams.get('q'));
    const [, kind, key, rest] = /^\/repos\/shop\/site\/(\w+)\/([\w-]+)(.*)$/.exec(url.pathname) ?? [];
    if (kind === 'collaborators' && rest === '/permission') {
      const role_name = roles[key] ?? 'none';
      return {
        body: { role_name, permission: { triage: 'read', maintain: 'write' }[role_name] ?? role_name },
      };
    }
    const issue = kind === 'issues' && issues[key - 1];
    if (!issue) return { status: 404, body: { message: 'Not Found' } };
    if (method === 'POST' && rest === '/comments') {
      const count = issue.comments.push(JSON.parse(raw).body);
      return { status: 201, body: { html_url: `${issue.html_url}#issuecomment-${count}` } };
    }
    return { body: method === 'PATCH' ? Object.assign(issue, JSON.parse(raw)) : issue };
  });
  return { ...server, issues };
}
