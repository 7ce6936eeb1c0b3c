import { UsageError } from 'hookpost';

/** Trouble with GitHub or the token, and not the user's mistake. The message has the cause and the cure. */
export class GitHubFailure extends Error {}

export class NotFound extends UsageError {}

export function noAnswer(method: string): GitHubFailure {
  return new GitHubFailure(`GitHub did not answer. ${tryAgain(method)}`);
}

export async function failureOf(method: string, reply: Response): Promise<Error> {
  const { status, headers } = reply;
  const said = await reply.text().catch(() => '');
  if (status === 401)
    return new GitHubFailure(
      'GitHub refused the token, which is wrong, expired or revoked. Ask the owner to set GITHUB_TOKEN to a new one, and restart the server.',
    );
  const isUsedUp = headers.get('x-ratelimit-remaining') === '0';
  const isThrottled = isUsedUp || headers.has('retry-after') || /rate limit/i.test(said);
  if (status === 429 || (status === 403 && isThrottled)) {
    const untilReset = isUsedUp ? Number(headers.get('x-ratelimit-reset')) - Date.now() / 1000 : 0;
    const minutes = Math.ceil((Number(headers.get('retry-after')) || untilReset) / 60);
    const wait = minutes > 1 ? `${minutes} minutes` : 'a minute';
    return new GitHubFailure(`GitHub's rate limit is reached. Try again in ${wait}.`);
  }
  if (status === 403)
    return new GitHubFailure(
      "GitHub does not allow the token to do that. Ask the owner to give GITHUB_TOKEN read and write access to the repository's issues, and check that the repository is not archived.",
    );
  if (status === 404)
    return new NotFound('GitHub has no such repository or issue, or the token cannot see it.');
  if (status === 410) return new NotFound('That issue was deleted, or the repository has issues turned off.');
  if (status === 422) return new UsageError('GitHub refused that. Check the repository, and keep it short.');
  if (status >= 500) return new GitHubFailure(`GitHub is down (HTTP ${status}). ${tryAgain(method)}`);
  return new GitHubFailure(
    `GitHub's answer (HTTP ${status}) makes no sense. Ask the owner to check GITHUB_API_URL.`,
  );
}

function tryAgain(method: string): string {
  const warning = method === 'GET' ? '' : 'It may have made the change all the same, so look first. ';
  return `${warning}Try again in a few minutes; githubstatus.com lists outages.`;
}

/** Answers with a failure's own words, where any other error gets a general apology. */
export async function explained<Result>(work: Promise<Result>): Promise<Result | string> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof GitHubFailure) return error.message;
    throw error;
  }
}
