import { open } from './shared/open.mjs';

export const config = { path: '/forms/*' };

/**
 * Takes a form, and delivers it once the visitor has their answer.
 * @param {Request} request
 * @param {{ ip: string, waitUntil(work: Promise<unknown>): void }} context
 */
export default async function takeForm(request, context) {
  const { relay, postman } = await open();
  const response = await relay.fetch(request, { ip: context.ip });
  if (request.method === 'POST' && response.status < 400) context.waitUntil(postman.runOnce());
  return response;
}
