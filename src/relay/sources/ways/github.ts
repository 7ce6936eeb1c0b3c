// GitHub, and Gitea and Forgejo, which send its headers too.
import { textAt } from '../../../messages/event-path.js';
import { after, hasHmac, type Way } from '../way.js';

const SUBJECTS = ['pull_request', 'issue', 'discussion', 'release', 'workflow_run', 'check_run'];
const ofSubject = (...keys: string[]) => keys.flatMap((key) => SUBJECTS.map((each) => `${each}.${key}`));

export const github: Way = {
  isSignedWith: (key, { header, body }) =>
    hasHmac(after('sha256=', [header('x-hub-signature-256')]), { key, body }, 'hex'),
  namesOf: ({ header }, event) => ({
    id: header('x-github-delivery'),
    kind: header('x-github-event'),
    action: textAt(event, 'action'),
  }),
  greeting: 'ping',
  summary: {
    repository: ['repository.full_name', 'organization.login'],
    change: ['action'],
    ref: ['ref', 'release.tag_name'],
    subject: ofSubject('title', 'name'),
    message: ['comment.body', 'head_commit.message'],
    result: ofSubject('conclusion'),
    by: ['sender.login'],
    link: ['comment.html_url', ...ofSubject('html_url'), 'compare', 'compare_url', 'repository.html_url'],
  },
};
