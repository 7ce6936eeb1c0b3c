import { remember } from '../../support/async/remember.js';
import { loadHttpClient } from '../../support/client/network.js';
import { checkEncryption } from '../http.js';
import type { Kind } from '../kind.js';
import { type Rows, sheetsLayout } from './layout.js';
import { checkSheetSettings, type SheetDestination, sheetSettings, withAccount } from './settings.js';

/** Brings Google's library with it. */
async function open(destination: SheetDestination) {
  const [{ GoogleClient }] = await Promise.all([import('./client.js'), loadHttpClient()]);
  return new GoogleClient(destination);
}

export const sheets: Kind<SheetDestination> = {
  title: 'Google Sheets',
  settings: sheetSettings,
  needs: ['url', 'key', 'spreadsheet'],
  // A post reads three times, and an account may read 60 times a minute.
  rate: 0.3,
  isForPrograms: true,
  checkSettings: checkSheetSettings,
  complete: withAccount,
  carrier(destination) {
    const load = remember(() => Promise.all([open(destination), import('./append.js')]));
    return {
      layout: sheetsLayout,
      load,
      async send(body, target) {
        const [client, { appendRows }] = await load();
        return client.exchange(target, (call) => appendRows(call, destination.tab, body as Rows));
      },
    };
  },
  pacingKey: ({ url, key }) => `${url} ${key?.clientEmail}`,
  recipients: ({ spreadsheet, tab = '' }) => `${spreadsheet} ${tab}`,
  identity: ({ spreadsheet, tab, key }) => JSON.stringify([spreadsheet, tab, key]),
  checkUrl: checkEncryption,
  describe: async (destination) =>
    `The spreadsheet must be shared with ${await (await open(destination)).account()} as an editor.`,
  cure: "Check `spreadsheet`, that it is shared, and that the Google Sheets API is on in the service account's project.",
  preview: async (body) => (await import('./preview.js')).previewOf(body as Rows),
};
