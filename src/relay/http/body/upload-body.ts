// How long and how far a multipart body is read. A file that will be refused is read too, for the text behind it.
import type { Uploads } from '../../../messages/files/uploads.js';
import { BODY_TIMEOUT, type BodyProblem, inTime } from '../../../support/server/request-body.js';
import { SECOND } from '../../../support/units/duration.js';
import { MB } from '../../../support/units/size.js';
import type { RawForm } from './form-bytes.js';
import { MultipartReader } from './multipart.js';

/** A form with a file field may take its time, but not stand still for longer than this. */
export const LONGEST_STALL = 30 * SECOND;
/** Beyond what its fields can take. */
const MOST_DISCARDED = 512 * MB;

export interface UploadBody {
  /** With a `problem`, what had arrived by then. */
  form: RawForm;
  problem?: BodyProblem | 'too-many-bytes';
}

/** `maxBytes` is for all but the files. */
export async function readUploadBody(
  request: Request,
  maxBytes: number,
  uploads: Uploads,
): Promise<UploadBody> {
  const reader = new MultipartReader(request.headers.get('content-type') ?? '', uploads);
  // Cancelling the stream would close the connection before a refusal is sent.
  const chunks = request.body?.getReader();
  const deadline = performance.now() + BODY_TIMEOUT;
  const ending = (problem?: UploadBody['problem']) => ({ form: reader.form, problem });

  for (let received = 0; chunks; ) {
    const patience = uploads.capacity ? LONGEST_STALL : deadline - performance.now();
    const next = await inTime(chunks.read(), patience);
    if (typeof next === 'string') return ending(next);
    if (next.done) break;
    await reader.push(next.value);
    received += next.value.length;
    if (received - reader.fileBytes > maxBytes) return ending('too-large');
    if (reader.fileBytes > uploads.capacity + MOST_DISCARDED) return ending('too-many-bytes');
    if (!uploads.capacity && performance.now() > deadline) return ending('too-slow');
  }
  await reader.end();
  return ending();
}
