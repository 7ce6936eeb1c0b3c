import type { Connection } from '../connection.js';

/** The distinct plans among pending messages, at one index look-up each. */
export function pendingPlans(db: Connection): Promise<string[]> {
  const sql = `WITH RECURSIVE plans (name) AS (
      SELECT min(plan) FROM messages WHERE state = 'pending'
      UNION ALL
      SELECT (SELECT min(plan) FROM messages WHERE state = 'pending' AND plan > name) FROM plans WHERE name NOT NULL
    ) SELECT name FROM plans WHERE name NOT NULL`;
  return db.read(() => db.rows<[string]>(sql).flat());
}
