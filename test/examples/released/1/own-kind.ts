import { appendFile } from 'node:fs/promises';
import { createPostman, type Deliver, loadConfig, openQueue } from 'hookpost';

const text: Deliver = async ({ payload }, { destination, signal }) => {
  const reply = await fetch(destination.url ?? '', { method: 'POST', body: JSON.stringify(payload), signal });
  return { result: reply.ok ? 'accepted' : 'unavailable', status: reply.status };
};

const config = await loadConfig();
await createPostman({
  config,
  queue: await openQueue(config),
  kinds: { text },
  handlers: { archive: (message) => appendFile('archive.jsonl', `${JSON.stringify(message)}\n`) },
}).start();
