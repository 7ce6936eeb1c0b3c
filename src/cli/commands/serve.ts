import { hasMembersWithKeys, takesFiles } from '../../config/config.js';
import { createInbox } from '../../inbox/inbox.js';
import { createPostman } from '../../postman/postman.js';
import { createRelay } from '../../relay/http/relay.js';
import { createSlackApp } from '../../slack-app/app.js';
import { isOpen } from '../../slack-app/authenticate.js';
import { wholeNumber } from '../arguments.js';
import { checkOrigins } from '../doctor/origins.js';
import { isForApi, isForInbox } from '../hosting.js';
import { configAndLogOf, type Invocation, stopSignal, withQueue } from '../invocation.js';
import { listen } from '../listen.js';

export async function run(invocation: Invocation<{ postman: boolean; port?: string }>) {
  const { options } = invocation;
  const stopping = stopSignal();
  const { config, log } = await configAndLogOf(invocation);
  for (const { finding, fix } of checkOrigins(config)) log.warn({}, `${finding} ${fix}`);
  return withQueue(config, async (queue) => {
    const port =
      options.port === undefined ? config.env.port : wholeNumber('--port', options.port, 0, 65_535);
    const postman = options.postman ? createPostman({ config, queue, log }) : undefined;
    const relay = createRelay({ config, queue, postman, log });
    const slackApp = isOpen(config) ? createSlackApp({ config, queue, log }) : undefined;
    const api = hasMembersWithKeys(config)
      ? (await import('../../api/api.js')).createApi({ config, queue, log })
      : undefined;
    const inbox = createInbox({ config, queue, postman, log });

    function answer(request: Request, ip: string | undefined): Promise<Response> {
      if (isForInbox(request, config)) return inbox.fetch(request, { ip });
      if (api && isForApi(request, config)) return api.fetch(request, { ip });
      if (slackApp && new URL(request.url).pathname.startsWith('/slack/')) return slackApp.fetch(request);
      return relay.fetch(request, { ip });
    }

    const server = await listen(answer, port, config.env.host, takesFiles(config));
    await postman?.start();
    log.info(
      { queue: queue.store.name, postman: Boolean(postman), slackApp: Boolean(slackApp), api: Boolean(api) },
      `Listening on ${server.url}`,
    );

    await stopping;
    const closing = server
      .close(5000)
      .then(() => Promise.all([relay.close(), inbox.close(), api?.close(), slackApp?.close()]));
    await Promise.all([closing, postman?.stop()]);
  });
}
