import type { Reply } from '../../support/client/post.js';
import { byStatus, fieldsOf, jsonSender, webhookKind, webPageIn } from '../http.js';
import type { Kind } from '../kind.js';
import { type Outcome, surelyHeld } from '../outcome.js';
import { teamsLayout } from './layout.js';

function classify(reply: Reply): Outcome | undefined {
  const { status, body } = reply;
  // An Office 365 connector, which Workflows have replaced, reports a failure inside a 200.
  if (status === 200 && body.startsWith('Webhook'))
    return byStatus(Number(/HTTP error ([45]\d\d)/i.exec(body)?.[1] ?? 502));
  if (status !== 400) return webPageIn(reply, 'a Teams workflow');

  const [code] = /^[A-Za-z]{1,80}$/.exec(String(fieldsOf(fieldsOf(body).error).code ?? '')) ?? [];
  if (!code || code === 'InvalidRequestContent') return undefined;
  if (code === 'WorkflowTriggerIsNotEnabled')
    return surelyHeld(`the workflow is switched off or deleted (${code})`);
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
  cure: 'Switch the workflow on, or make a new one and put its URL in .env or the settings.',
  carrier: () => ({ layout: teamsLayout, send: jsonSender(classify) }),
};
