import type { Reply } from '../../support/post.js';
import { byStatus, fieldsOf, jsonSender, webhookKind } from '../http.js';
import type { Kind } from '../kind.js';
import type { Outcome } from '../outcome.js';
import { teamsLayout } from './layout.js';

function classify({ status, body }: Reply): Outcome | undefined {
  // An Office 365 connector, which Workflows have replaced, reports a failure inside a 200.
  const [, inner] = /^Webhook message delivery failed(?:.*?HTTP error ([45]\d\d))?/i.exec(body) ?? [];
  if (status === 200 && /^Webhook/.test(body)) return byStatus(Number(inner ?? 502));
  if (status < 300 && body.trimStart().startsWith('<'))
    return { result: 'held', reason: `HTTP ${status} with a web page, so the URL is not a Teams workflow's` };

  const [code] = /^[A-Za-z]{1,80}$/.exec(String(fieldsOf(fieldsOf(body).error).code ?? '')) ?? [];
  if (status !== 400 || !code || code === 'InvalidRequestContent') return undefined;
  if (code === 'WorkflowTriggerIsNotEnabled')
    return { result: 'held', certain: true, reason: `the workflow is switched off or deleted (${code})` };
  return { result: 'held', reason: `HTTP 400: ${code}` };
}

export const teams: Kind = {
  ...webhookKind({
    service: 'Teams',
    hosts: /\.(logic\.azure\.(com|us)|api\.powerplatform\.com|webhook\.office\.com)$/,
    path: /\/workflows\/[\w-]+\/triggers\/|^\/webhookb2\//,
    example: 'https://….api.powerplatform.com/…/workflows/…/triggers/manual/paths/invoke?…',
  }),
  // The Flow bot may post 25 times in 300 s.
  rate: 0.08,
  carrier: () => ({ layout: teamsLayout, send: jsonSender(classify) }),
};
