// What a file is. Its name counts only where its content cannot tell.
import { fileTypeFromBlob } from 'file-type';
import type { Spool } from '../../support/spool.js';
import { extensionOf } from './name.js';

export interface FileKind {
  /** Empty for a kind that is not known. */
  extension: string;
  type: string;
  /** What its name says, where the usual program for that name opens it all the same. */
  passesFor?: FileKind;
}

/** Text has no signature, or one that a file may leave out. */
export const TEXT_TYPES = new Map([
  ['txt', 'text/plain'],
  ['log', 'text/plain'],
  ['csv', 'text/csv'],
  ['tsv', 'text/tab-separated-values'],
  ['md', 'text/markdown'],
  ['html', 'text/html'],
  ['ics', 'text/calendar'],
  ['vcf', 'text/vcard'],
  ['eml', 'message/rfc822'],
  ['json', 'application/json'],
  ['xml', 'application/xml'],
  ['svg', 'image/svg+xml'],
]);

/** These share one container, as do the newer Office files when they have a password. */
export const OFFICE_TYPES = new Map([
  ['doc', 'application/msword'],
  ['xls', 'application/vnd.ms-excel'],
  ['ppt', 'application/vnd.ms-powerpoint'],
  ['docx', 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'],
  ['xlsx', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'],
  ['pptx', 'application/vnd.openxmlformats-officedocument.presentationml.presentation'],
]);

const SAME_AS = new Map([
  ['jpeg', 'jpg'],
  ['jfif', 'jpg'],
  ['apng', 'png'],
  ['tiff', 'tif'],
  ['heif', 'heic'],
  ['heics', 'heic'],
  ['heifs', 'heic'],
  ['m4v', 'mp4'],
  ['mpeg', 'mpg'],
  ['htm', 'html'],
  ['tgz', 'gz'],
  ['tar.gz', 'gz'],
  ['image/jpg', 'image/jpeg'],
  ['image/apng', 'image/png'],
  ['image/heif', 'image/heic'],
  ['image/heic-sequence', 'image/heic'],
  ['image/heif-sequence', 'image/heic'],
  ['image/vnd.microsoft.icon', 'image/x-icon'],
  ['text/xml', 'application/xml'],
  ['text/rtf', 'application/rtf'],
  ['audio/x-wav', 'audio/wav'],
  ['audio/mp3', 'audio/mpeg'],
  ['audio/x-m4a', 'audio/mp4'],
  ['video/x-msvideo', 'video/vnd.avi'],
  ['video/x-matroska', 'video/matroska'],
  ['application/x-zip-compressed', 'application/zip'],
  ['application/x-gzip', 'application/gzip'],
  ['application/vnd.rar', 'application/x-rar-compressed'],
]);

export const usual = (spelling: string) => SAME_AS.get(spelling) ?? spelling;

/** Documents that may be all text. Any other signature in a text is chance, as "BM" is in a list of cars. */
const MAY_BE_TEXT = ['pdf', 'rtf', 'ps', 'eps'];

const PICTURES = ['jpg', 'png', 'gif', 'webp', 'bmp', 'avif', 'heic'];
const FILMS = ['mp4', 'mov', '3gp'];

/** By extension: its media type, and the other kinds that its programs open. Any text, such as HTML, is `text`. */
const OPENED_AS = new Map<string, [type: string | undefined, kinds: string[]]>([
  ['doc', [OFFICE_TYPES.get('doc'), ['rtf', 'docx', 'text']]],
  ['xls', [OFFICE_TYPES.get('xls'), ['xlsx', 'text']]],
  ['ppt', [OFFICE_TYPES.get('ppt'), ['pptx']]],
  ['rtf', ['application/rtf', ['cfb']]],
  ['jpg', ['image/jpeg', PICTURES]],
  ['png', ['image/png', PICTURES]],
  ['heic', ['image/heic', PICTURES]],
  ['mp4', ['video/mp4', FILMS]],
  ['mov', ['video/quicktime', FILMS]],
]);

/** How Word's and Excel's files began before they shared a container. */
const EARLY_OFFICE = new Map([
  ['doc', /^([\x9b\xdb]\xa5|\xfe[247]\0|[12]\xbe\0)/],
  ['xls', /^\t[^ -~]{2}\0/],
]);

export async function kindOfFile(name: string, spool: Spool): Promise<FileKind> {
  const named = usual(extensionOf(name));
  const kind = await kindOfContent(named, spool);
  const [type, opened = []] = OPENED_AS.get(named) ?? [];
  const content = kind.extension || (spool.size && kind.type === 'text/plain' ? 'text' : '');
  return type && opened.includes(content) ? { ...kind, passesFor: { extension: named, type } } : kind;
}

async function kindOfContent(named: string, spool: Spool): Promise<FileKind> {
  const start = (await spool.read(0, 8192)).toString('latin1');
  // file-type fails on some broken files, which are then of no known kind.
  const found = await fileTypeFromBlob(asBlob(spool)).catch(() => undefined);
  // Readers look for the start of a PDF in the first 1,024 bytes, since servers put notices before it.
  const mayStartLater = named === 'pdf' && (!found || found.ext === 'xml');
  if (/^\s*%PDF-/.test(start) || (mayStartLater && /^.{0,1024}%PDF-\d/s.test(start)))
    return { extension: 'pdf', type: 'application/pdf' };
  if (isText(start, found !== undefined) && !MAY_BE_TEXT.includes(found?.ext ?? '')) {
    const type = TEXT_TYPES.get(named || 'txt');
    return type ? { extension: named || 'txt', type } : { extension: '', type: 'text/plain' };
  }
  const office = (found?.ext === 'cfb' || EARLY_OFFICE.get(named)?.test(start)) && OFFICE_TYPES.get(named);
  if (office) return { extension: named, type: office };
  const type = found?.mime.replace(/;.*/, '') ?? 'application/octet-stream';
  return { extension: usual(found?.ext ?? ''), type };
}

/** In any charset. */
function isText(start: string, hasSignature: boolean): boolean {
  const isUtf16 = /^(\xff\xfe|\xfe\xff)/.test(start);
  if (isUtf16) return true;
  if (hasSignature && !/^(\xef\xbb\xbf|[ -~]{2})/.test(start)) return false;
  // biome-ignore lint/suspicious/noControlCharactersInRegex: those that no text holds
  return !/[\x00-\x06\x0e-\x19]/.test(start);
}

/** file-type looks through a large ZIP, such as a Word file with pictures, only where it can seek. */
function asBlob(spool: Spool): Blob {
  const slice = (start: number, end: number) => ({ arrayBuffer: () => spool.read(start, end - start) });
  return { size: spool.size, type: '', slice } as unknown as Blob;
}
