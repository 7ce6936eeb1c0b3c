import { isValidSlackRequest } from 'hookpost';

export async function isFromSlack(request: Request, signingSecret: string): Promise<boolean> {
  return isValidSlackRequest({ signingSecret, body: await request.arrayBuffer(), headers: request.headers });
}
