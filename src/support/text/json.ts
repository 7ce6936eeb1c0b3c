/** An object or a list. */
export function isNested(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return isNested(value) && !Array.isArray(value);
}

/** Undefined for text that is not JSON. The parser's own error would quote the text. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Whether arrays and objects nest more than `levels` deep. */
export function deeperThan(levels: number, value: unknown): boolean {
  if (!isNested(value)) return false;
  return levels === 0 || Object.values(value).some((inner) => deeperThan(levels - 1, inner));
}

/** How deep JSON nests and about how many values it has. Parsing millions of either takes all the memory there is. */
export function measureJson(json: string): { levels: number; values: number } {
  const size = { levels: 0, values: 0 };
  let depth = 0;
  let isQuoted = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '"') isQuoted = !isQuoted;
    else if (isQuoted) index += character === '\\' ? 1 : 0;
    else if (character === ',') size.values++;
    else if (character === ']' || character === '}') depth--;
    else if (character === '[' || character === '{') {
      size.values++;
      size.levels = Math.max(size.levels, ++depth);
    }
  }
  return size;
}
