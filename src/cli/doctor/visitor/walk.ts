import type { Config } from '../../../config/config.js';
import { removeMessages } from '../../../queue/change.js';
import type { Store } from '../../../queue/store.js';
import type { Check } from '../check.js';
import type { TestMessage } from './samples.js';

export interface VisitorOptions {
  type?: string;
  apiKey?: string;
  appCheck?: string;
  /** For a postman, in milliseconds. */
  wait?: number;
}

/** One run of `doctor --as-visitor`, which each step adds to. */
export interface Walk {
  config: Config;
  /** Undefined when there is no SQLite file here. */
  store: Store | undefined;
  options: VisitorOptions;
  message: TestMessage;
  checks: Check[];
  /** What has to be removed afterwards. `remove` resolves to whether the thing is gone. */
  made: { name: string; remove(): Promise<boolean> }[];
  stopping: AbortSignal;
}

/** Notes a test message for the clean-up, with its sender's throttle stamp. */
export function removeAfterwards({ made }: Walk, store: Store, id: string): void {
  async function remove(): Promise<boolean> {
    const message = await store.get(id);
    if (message) await removeMessages(store, [message], () => true);
    if (message?.uid) await store.forgetSenders([message.uid]);
    return true;
  }
  made.push({ name: `the message ${id}`, remove });
}
