// Adds rows to a tab. The owner may have changed it since the last post, so each post reads it anew.
import type { Call } from './client.js';
import { ID_HEADING, isSameHeading, type Rows } from './layout.js';
import { type Tab, updateOf } from './update.js';

/** Sheets has no idempotency key, so a row is left out if its id is there already. */
export async function appendRows(call: Call, title: string | undefined, { rows }: Rows): Promise<void> {
  const tab = await findOrAddTab(call, title?.trim());
  const header = await readLine(call, tab, '1:1');
  const column = header.findIndex((heading) => isSameHeading(heading, ID_HEADING));
  const present = new Set(column < 0 ? [] : await readLine(call, tab, `${nameOf(column)}:${nameOf(column)}`));
  const missing = rows.filter(({ id }) => !present.has(id)).map(({ cells }) => cells);
  if (missing.length) await call(':batchUpdate', { requests: updateOf(tab, header, missing) });
}

async function findOrAddTab(call: Call, title: string | undefined): Promise<Tab> {
  const { sheets = [] } = await call<{ sheets?: { properties: Tab }[] }>('?fields=sheets.properties');
  const isWanted = (tab: Tab) =>
    title === undefined || tab.title.trim().toLowerCase() === title.toLowerCase();
  const found = sheets.map(({ properties }) => properties).find(isWanted);
  if (found) return found;
  const requests = [{ addSheet: { properties: { title } } }];
  const { replies } = await call<{ replies: [{ addSheet: { properties: Tab } }] }>(':batchUpdate', {
    requests,
  });
  return replies[0].addSheet.properties;
}

/** One row or column, without the empty cells at its end. */
async function readLine(call: Call, { title }: Tab, cells: string): Promise<string[]> {
  const range = `'${title.replaceAll("'", "''")}'!${cells}`;
  const { values = [] } = await call<{ values?: unknown[][] }>(`/values/${encodeURIComponent(range)}`);
  return values.flat().map(String);
}

/** A for 0, and AA for 26. */
function nameOf(column: number): string {
  return (column >= 26 ? nameOf(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));
}
