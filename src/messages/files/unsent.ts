// A form without `enctype="multipart/form-data"` sends the name of a file in place of the file.
import { undeclaredInput } from '../inputs.js';
import { isMessage } from '../sender.js';
import type { Extra, MessageType } from '../type.js';

const ENDINGS = `pdf docx? xlsx? pptx? od[tsp] rtf txt csv pages numbers key zip rar 7z jpe?g png gif webp hei[cf] avif
  tiff? bmp svg psd eps dwg dxf stl mp[34] m4a wav mov avi webm`;
/** The last is what a script makes of a file when it puts a form into `URLSearchParams`. */
const FILE_NAME = new RegExp(
  `^([^\\n/@]{1,500}\\.(${ENDINGS.replace(/\s+/g, '|')})|\\[object File\\])$`,
  'i',
);

/** The undeclared inputs of a form that was not multipart, with a note for readers if any holds a file's name. */
export function withNoteOnUnsent(type: MessageType, extra: Extra[] | undefined): Extra[] | undefined {
  const inputs = (extra ?? [])
    .filter(({ value }) => FILE_NAME.test(value))
    .map((item) => undeclaredInput(item, type));
  const labels = inputs.filter((input) => !input.role && !isMessage(input)).map(({ label }) => label);
  if (!labels.length) return extra;
  const value = `The file under ${labels.join(' and ')} was not sent, only its name. The form needs enctype="multipart/form-data", and the type a field of kind file.`;
  return [...(extra ?? []), { name: '_unsent', value }];
}
