// The notice of a quiet type as people read it, and as a webhook gets it.
import { inboxLink } from '../../access/inbox-links.js';
import { COMMAND_LINE } from '../../access/viewer.js';
import { iso } from '../../operations/messages/view.js';
import { explainRefusal, REFUSAL_CURES, readRefusals } from '../../operations/status/refusals.js';
import { IGNORED } from '../../records/kinds/refusals.js';
import type { Entry, QuietNotice } from '../../records/notices.js';
import { formatDuration } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import { alertCard, type Worded } from './worded.js';

const MOST_REFUSALS = 5;

export async function wordQuiet(
  { config, store, clock }: Context,
  entry: Entry,
  { type, since }: QuietNotice,
): Promise<Worded> {
  const now = clock.now();
  const all = await readRefusals(config, store, COMMAND_LINE, now, now - since);
  const own = all.filter((each) => (each.type === type || each.nearest === type) && each.code !== IGNORED);
  // Those that only the owner can mend come first.
  const refusals = own
    .toSorted((a, b) => Number(b.code in REFUSAL_CURES) - Number(a.code in REFUSAL_CURES))
    .slice(0, MOST_REFUSALS);
  const lines = refusals.map((each) =>
    `${explainRefusal(each, now)}. ${REFUSAL_CURES[each.code] ?? ''}`.trim(),
  );
  const isForm = config.types.get(type)?.senders !== 'server';
  const advice = isForm
    ? 'Its form may be broken. "hookpost doctor --page URL" checks the page. Look among the spam too.'
    : 'Check what sends it.';
  const inbox = inboxLink(config, '/overview');
  const title = `Hookpost has had no real ${type} message for ${formatDuration(entry.at - since)}`;
  return {
    card: alertCard(entry, title, [{ label: 'Refused since', value: lines.join('\n') }], advice, inbox),
    payload: { event: 'quiet', type, since: iso(since), refusals, inbox },
  };
}
