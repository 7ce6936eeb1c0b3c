import { open } from './shared/open.mjs';

export const config = { schedule: '*/5 * * * *' };

/** Makes delivery certain: retries, alerts, and any run that was cut off. */
export default async function deliver() {
  await (await open()).postman.runOnce();
}
