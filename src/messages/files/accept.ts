// Whether a field takes a file, and under which name.
import { supportedExtensions } from 'file-type';
import type { Spool } from '../../support/spool.js';
import type { FieldError } from '../fields.js';
import { type FileRule, fileError } from '../kinds/file.js';
import { type FileKind, kindOfFile, OFFICE_TYPES, TEXT_TYPES, usual } from './content.js';
import { extensionOf } from './name.js';
import type { IncomingFile } from './uploads.js';

/** file-type knows some files of these kinds, and takes others for none or for their container. */
const LOOSELY_KNOWN = ['stl', 'dat', 'pgp', 'reg', 'vtt', 'm4a', 'ogg', 'oga'];
const PROGRAMS = ['exe', 'elf', 'macho'];
/** What a computer runs when it is opened under such a name, whatever it begins with. */
const RUNS =
  /^(exe|com|scr|pif|msi|bat|cmd|ps1|vb[es]|jse?|wsf|hta|jar|lnk|reg|url|cpl|msc|sh|command|desktop|pyw?|pl|rb|php|[sx]?html?|mht(ml)?|svg)$/;

/** `name` has been cleaned. */
export async function examine(
  { name: field, accept }: FileRule,
  name: string,
  spool: Spool,
): Promise<IncomingFile | FieldError> {
  const kind = await kindOfFile(name, spool);
  const file = { field, name, type: kind.type, size: spool.size, sha256: spool.sha256, spool };
  if (!accept) return file;
  if (isAccepted(accept, name, kind)) return { ...file, name: harmlessName(accept, name, kind) };
  const seen = spool.size ? inWords(kind.extension) : 'empty';
  const found = seen ? `it is ${seen}, and not` : 'it is not';
  const wanted = new Intl.ListFormat('en', { type: 'disjunction' }).format(accept.map(inWords));
  return { ...fileError(field, 'WRONG_FILE_KIND', name, found, wanted), accept: extensionsFor(accept) };
}

/** `accept` lists extensions, media types and groups such as `image/*`. */
function isAccepted(accept: readonly string[], name: string, kind: FileKind): boolean {
  if (kind.passesFor && isAccepted(accept, name, kind.passesFor)) return true;
  return accept.map(usual).some((wanted) => {
    if (wanted.endsWith('/*')) return kind.type.startsWith(wanted.slice(0, -1));
    if (wanted.includes('/')) return wanted === usual(kind.type);
    if (wanted === kind.extension) return true;
    if (showsInContent(wanted) || PROGRAMS.includes(kind.extension)) return false;
    return name.toLowerCase().endsWith(`.${wanted}`);
  });
}

/** An extension or an entry of `accept`, for a visitor to read. */
function inWords(kind: string): string {
  if (PROGRAMS.includes(kind)) return 'a program';
  return kind === 'image/*' ? 'an image' : kind.replace('/*', '');
}

const EXAMPLES: Partial<Record<string, string[]>> = {
  'image/*': ['jpg', 'png', 'gif', 'webp', 'heic'],
  'audio/*': ['mp3', 'm4a', 'wav', 'ogg'],
  'video/*': ['mp4', 'mov', 'webm'],
  'text/*': ['txt', 'csv'],
  'audio/mpeg': ['mp3'],
  'video/quicktime': ['mov'],
};

/** `accept` in no language: a media type as its extension, and a group as its usual ones. */
function extensionsFor(accept: readonly string[]): string[] {
  const named = [...TEXT_TYPES, ...OFFICE_TYPES];
  const extensions = accept.flatMap(
    (kind) =>
      EXAMPLES[kind] ?? named.find(([, type]) => type === kind)?.[0] ?? kind.replace(/.*\/(x-)?(?!\*)/, ''),
  );
  return [...new Set(extensions)];
}

function showsInContent(extension: string): boolean {
  if (TEXT_TYPES.has(extension) || OFFICE_TYPES.has(extension)) return true;
  return supportedExtensions.has(extension) && !LOOSELY_KNOWN.includes(extension);
}

/** An accepted file's name. A script can begin like a PDF, and so gets the ending of what it was taken for. */
function harmlessName(accept: readonly string[], name: string, kind: FileKind): string {
  const named = usual(extensionOf(name));
  const isDisguised = RUNS.test(named) && named !== kind.extension && !accept.map(usual).includes(named);
  return isDisguised ? `${name}.${kind.extension || 'txt'}` : name;
}
