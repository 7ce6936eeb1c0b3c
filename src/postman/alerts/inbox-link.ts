import type { Config } from '../../config/config.js';

/** The page of the inbox that an alert is about; undefined where the relay's address is not known. */
export function inboxLink({ relay }: Config, event: string): string | undefined {
  const page = event === 'failed' || event === 'spam' ? `?state=${event}` : '/overview';
  return relay.url && `${relay.url}/inbox${page}`;
}
