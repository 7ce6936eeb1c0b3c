// The routes that change nothing.
import { type Context, Hono } from 'hono';
import { settingsFor } from '../../access/viewer.js';
import type { Config } from '../../config/config.js';
import { download } from '../../operations/messages/download.js';
import { findMessage } from '../../operations/messages/find.js';
import { countDays, countTotals } from '../../operations/status/counts.js';
import { readHealth } from '../../operations/status/health.js';
import type { Monitored } from '../../operations/status/monitor.js';
import { readRefusals } from '../../operations/status/refusals.js';
import type { Store } from '../../queue/store.js';
import type { InboxEnv } from '../context.js';
import { exportCsv } from '../export.js';
import { Lists } from '../lists.js';
import { explainOutcome } from '../outcome.js';
import type { Frame } from '../pages/layout.js';
import { listPage } from '../pages/list.js';
import { messagePage } from '../pages/message.js';
import { overviewPage } from '../pages/overview.js';
import { parseQuery, searchOf } from '../query.js';

const DAYS_CHARTED = 30;

interface Parts {
  config: Config;
  store: Store;
  postman: Pick<Monitored, 'problem'> | undefined;
}

export function readingRoutes({ config, store, postman }: Parts) {
  const queryOf = (c: Context) => parseQuery(new URL(c.req.url).searchParams);
  const listsOf = (c: Context<InboxEnv>) => new Lists(config, store, c.var.reader);

  async function frameOf(c: Context<InboxEnv>): Promise<Frame> {
    const { reader } = c.var;
    const { viewer } = reader;
    const [health, totals] = await Promise.all([
      readHealth(config, store, viewer, postman),
      countTotals(store, viewer),
    ]);
    const theirs = settingsFor(config, viewer);
    return { config: theirs, reader, health, totals, outcome: explainOutcome(theirs, c.req.query('done')) };
  }

  return new Hono<InboxEnv>()
    .get('/', async (c) => {
      const query = queryOf(c);
      const [frame, page] = await Promise.all([frameOf(c), listsOf(c).page(query)]);
      return c.html(listPage(frame, query, page, c.req.query('select') === 'all'));
    })
    .get('/messages/:id', async (c) => {
      const query = queryOf(c);
      const [frame, message] = await Promise.all([
        frameOf(c),
        findMessage(store, c.var.reader.viewer, c.req.param('id')),
      ]);
      return c.html(messagePage(frame, query, message, await listsOf(c).neighboursOf(message, query)));
    })
    .get('/files/:id', (c) => download(store, c.var.reader.viewer, c.req.param('id')))
    .get('/overview', async (c) => {
      const { viewer, times } = c.var.reader;
      const [frame, days, refusals] = await Promise.all([
        frameOf(c),
        countDays(store, viewer, times.zone, DAYS_CHARTED),
        readRefusals(config, store, viewer, Date.now()),
      ]);
      return c.html(overviewPage(frame, days, refusals));
    })
    .get('/export.csv', (c) => {
      const { zone } = c.var.reader.times;
      const search = searchOf(config, { ...queryOf(c), trail: [] }, zone);
      return c.body(exportCsv(config, store, c.var.reader, search), 200, {
        'content-type': 'text/csv; charset=utf-8',
        'content-disposition': `attachment; filename="messages-${zone.dayOf(Date.now())}.csv"`,
      });
    });
}
