import { recordsOf } from '../../records/records.js';
import { createInstallLink } from '../../slack-app/install/link.js';
import { publicUrl } from '../arguments.js';
import { configOf, type Invocation, withQueue } from '../invocation.js';
import { note, print } from '../terminal.js';

export async function run(invocation: Invocation<{ url?: string }>) {
  const [destination = ''] = invocation.args;
  const baseUrl = publicUrl(invocation.options.url);
  print(
    await withQueue(configOf(invocation), ({ store }, config) =>
      createInstallLink(config, recordsOf(store), destination, baseUrl),
    ),
  );
  note('Open this link within 10 minutes, and show it to nobody: whoever opens it chooses the channel.');
}
