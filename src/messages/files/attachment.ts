import { isRecord } from '../../support/text/json.js';
import { formatBytes } from '../../support/units/size.js';

/** What is known of a file, wherever its content is. */
export interface FileFacts {
  field: string;
  name: string;
  /** A media type, going by the content. */
  type: string;
  size: number;
  sha256: string;
}

/** A file of a stored message. */
export interface Attachment extends FileFacts {
  /** Names its content in the queue. */
  id: string;
}

export function factsOf({ field, name, type, size, sha256 }: FileFacts): FileFacts {
  return { field, name, type, size, sha256 };
}

/** As programs are told of it. */
export interface FileView extends Omit<FileFacts, 'sha256'> {
  /** Absent where the settings have no `relay.url`. */
  url?: string;
}

/** Gives a file's signed link. */
export type LinkTo = (file: Attachment) => string | undefined;

export function viewOfFile(file: Attachment, linkTo?: LinkTo): FileView {
  const { field, name, type, size } = file;
  return { field, name, type, size, url: linkTo?.(file) };
}

export function sizeOf(files: readonly FileFacts[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

export function describeFile({ name, size }: FileFacts): string {
  return `${name} (${formatBytes(size)})`;
}

/** A raster picture that every browser shows, and in which no script runs. */
export function isPicture({ type }: FileFacts): boolean {
  return /^image\/(a?png|jpeg|gif|webp|avif|bmp)$/.test(type);
}

/** For what an import or an edit by hand may have made. */
export function isAttachmentList(value: unknown): value is Attachment[] {
  return Array.isArray(value) && value.length > 0 && value.every(isAttachment);
}

function isAttachment(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const fits = (text: unknown, pattern: RegExp) => typeof text === 'string' && pattern.test(text);
  return (
    fits(value.id, /^[\da-f]{32}$/) &&
    fits(value.sha256, /^[\da-f]{64}$/) &&
    fits(value.type, /^[\w.+-]+\/[\w.+-]+$/) &&
    typeof value.field === 'string' &&
    typeof value.name === 'string' &&
    Number.isSafeInteger(value.size) &&
    Number(value.size) >= 0
  );
}
