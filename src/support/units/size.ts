export const KB = 1024;
export const MB = 1024 * KB;
export const GB = 1024 * MB;

export const SIZE = /^(\d+(?:\.\d+)?) ?([KMGkmg]?)i?[Bb]$/;

/** Bytes in text such as `10MB` or `1.5 GB`. */
export function parseSize(text: string): number | undefined {
  const [, count, unit = ''] = SIZE.exec(text.trim()) ?? [];
  const power = ['', 'K', 'M', 'G'].indexOf(unit.toUpperCase());
  return count === undefined ? undefined : Math.round(Number(count) * KB ** power);
}

/** To one decimal. The unit is 1,024 bytes to that power. */
export function inLargestUnit(bytes: number): [count: number, power: number] {
  const power = [KB, MB, GB].filter((unit) => bytes >= unit).length;
  return [Number((bytes / KB ** power).toFixed(1)), power];
}

/** As in `1.2 MB`. */
export function formatBytes(bytes: number): string {
  const [count, power] = inLargestUnit(bytes);
  return `${count} ${['B', 'KB', 'MB', 'GB'][power]}`;
}
