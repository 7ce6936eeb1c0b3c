// Everything that commands print passes through here, so no visitor's control character reaches a terminal.
import { stringifyExact } from '../support/text/exact-json.js';
import { printable } from '../support/text/text.js';

export function print(text = ''): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** For what is not data. */
export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

/** `printable` spells characters as JSON does, so the result still parses to the same value. */
export function printJson(value: unknown): void {
  print(stringifyExact(value, 2));
}

/** Aligned columns. Only the last may have line breaks, and its further lines are indented. */
export function printTable(rows: readonly (readonly string[])[]): void {
  const cells = rows.map((row) =>
    row.map((cell, index) => printable(index < row.length - 1 ? cell.replace(/\s/g, ' ') : cell)),
  );
  const widthOf = (index: number) =>
    cells.reduce((width, row) => Math.max(width, Math.min(row[index]?.length ?? 0, 40)), 0);
  const widths = (cells[0] ?? []).map((_, index) => widthOf(index) + 2);
  for (const row of cells) {
    const lead = row
      .slice(0, -1)
      .map((cell, index) => `${cell}  `.padEnd(widths[index] ?? 0))
      .join('');
    print(`${lead}${row.at(-1)?.replaceAll('\n', `\n${' '.repeat(lead.length)}`)}`.trimEnd());
  }
}

export function shortTime(iso: string): string {
  return iso.slice(0, 19).replace('T', ' ');
}

/** Runs long work, with a count that rewrites itself when standard error is a terminal. */
export async function withProgress<Result>(
  doing: string,
  work: (progress: (count: number) => void) => Promise<Result>,
): Promise<Result> {
  const rewrite = (line: string) => {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`);
  };
  let shownAt = 0;
  try {
    return await work((count) => {
      if (Date.now() - shownAt < 100) return;
      shownAt = Date.now();
      rewrite(`${doing}: ${count.toLocaleString('en')} `);
    });
  } finally {
    rewrite('');
  }
}
