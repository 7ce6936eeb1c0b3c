import { SignIns } from '../../access/sign-ins.js';
import { asMember } from '../../access/viewer.js';
import { type Config, memberNamed } from '../../config/config.js';
import { createInbox } from '../../inbox/inbox.js';
import type { Queue } from '../../queue/queue.js';
import { recordsOf } from '../../records/records.js';
import { mistake } from '../../support/errors.js';
import { plural } from '../../support/text/text.js';
import { publicUrl, wholeNumber } from '../arguments.js';
import { isForInbox } from '../hosting.js';
import { configOf, type Invocation, withQueue } from '../invocation.js';
import { LOOPBACK, listenPreferring, refuseForeignHost } from '../listen.js';
import { lacksQueue } from '../project/load.js';
import { stopSignal } from '../signals.js';
import { note, print } from '../terminal.js';

/** Beside the port of `serve`, and always the same, so that a bookmark keeps working. */
const DEFAULT_PORT = 3001;

const ADVICE = 'Open this link within 10 minutes. It signs one browser in, so show it to nobody.';

export async function run(
  invocation: Invocation<{ port?: string; url?: string; as?: string; signOut?: boolean }>,
) {
  const { port, url, as, signOut } = invocation.options;
  if ([port, url, signOut].filter((given) => given !== undefined).length > 1)
    throw mistake('Give only one of --port, --url and --sign-out.');
  if (signOut && as !== undefined)
    throw mistake('--sign-out signs everyone out. To sign one member out, take them out of inbox.members.');
  const given = url === undefined ? undefined : publicUrl(url);
  const asked = port === undefined ? undefined : wholeNumber('--port', port, 0, 65_535);

  const config = await configOf(invocation);
  const viewer = as === undefined ? undefined : asMember(memberNamed(config, as));
  // A member cannot reach this machine, so their link leads to the relay where there is one.
  const address = given ?? (viewer && port === undefined ? config.relay.url : undefined);
  if (lacksQueue(config)) {
    const problem = `There is no queue at ${config.env.database}`;
    if (address || signOut)
      throw mistake(`${problem}. Run this where \`hookpost serve\` runs, once it has started.`);
    note(`${problem} yet, so one is created.`);
  }

  return withQueue(config, async (queue) => {
    const signIns = new SignIns(config, recordsOf(queue.store));
    if (signOut) return print(`Signed ${plural(await signIns.signAllOut(), 'browser')} out.`);
    if (!address) return serve(config, queue, asked, (local) => signIns.createLink(local, viewer));
    // People also paste the address of the inbox itself.
    const server = address === config.relay.url ? address : address.replace(/(?<!\/)\/inbox$/, '');
    print(await signIns.createLink(server, viewer));
    note(ADVICE);
  });
}

async function serve(
  config: Config,
  queue: Queue,
  port: number | undefined,
  linkAt: (url: string) => Promise<string>,
): Promise<void> {
  const stopping = stopSignal();
  const inbox = createInbox({ config, queue });
  const toInbox = () => new Response(null, { status: 303, headers: { location: '/inbox' } });
  const server = await listenPreferring(
    (request) =>
      refuseForeignHost(request) ?? (isForInbox(request, config) ? inbox.fetch(request) : toInbox()),
    { port: port ?? DEFAULT_PORT, insists: port !== undefined },
    LOOPBACK,
  );
  print(await linkAt(server.url));
  note(`${ADVICE}\nThe inbox shows the ${queue.store.name}, and delivers nothing itself. Ctrl-C stops it.`);
  await stopping;
  await server.close(1000);
  await inbox.close();
}
