// Text without quotes that YAML ends sooner than its author meant.
import { isMap, isScalar, isSeq } from 'yaml';
import { kindNamedIn } from '../sections/destinations.js';
import type { Path, Problem } from './problems.js';

/** As in `{ text: Thanks, Jo }`. */
const AT_COMMA = 'ends at its comma. Put text in quotes, and a list in [brackets]';
/** As in `subject: Order #{{number}}`. */
const AT_HASH = 'ends at its #, which starts a comment. Put text with a placeholder in quotes';

export function cutsIn(node: unknown, path: Path = []): Problem[] {
  if (isScalar(node)) {
    const beginsWithPlaceholder = /^ ?[^\s{]*\{\{/.test(node.comment ?? '');
    return node.type === 'PLAIN' && beginsWithPlaceholder ? [{ path, message: AT_HASH }] : [];
  }
  if (isSeq(node)) return node.items.flatMap((item, index) => cutsIn(item, [...path, index]));
  if (!isMap(node)) return [];
  return node.items.flatMap(({ key, value }, index) => {
    const own = [...path, String(key)];
    // What follows the comma has no colon, and so not even an empty value.
    const isCut = node.flow && isScalar(value) && node.items[index + 1]?.value === null;
    return isCut ? [{ path: own, message: AT_COMMA }] : cutsIn(value, own);
  });
}

/**
 * A cut is refused where it would lose a recipient, a condition, or words of a mail or a request, and warned of
 * elsewhere. What follows a # may be meant as a comment, and so is never refused.
 */
export function isHarmful({ path: [section, name, key], message }: Problem, settings: unknown): boolean {
  if (message === AT_HASH) return false;
  if (section === 'types') return key === 'routes';
  if (section !== 'destinations') return false;
  return (
    key === 'body' ||
    key === 'headers' ||
    kindNamedIn(Object(settings).destinations[String(name)]) === 'email'
  );
}
