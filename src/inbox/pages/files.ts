import { html } from 'hono/html';
import type { Card } from '../../messages/cards/card.js';
import { isPicture } from '../../messages/files/attachment.js';
import type { Html } from '../../support/server/page.js';
import { formatBytes } from '../../support/units/size.js';
import type { Reader } from '../context.js';
import { filePath } from '../paths.js';
import { icon } from './icons.js';

/** Spam's pictures are not shown unasked. */
export function fileList(reader: Reader, { rows }: Card, showsPictures: boolean): Html | undefined {
  const items = rows.flatMap(({ label, file }) => {
    if (!file) return [];
    const path = filePath(reader, file.id);
    const picture =
      showsPictures &&
      isPicture(file) &&
      html`<a class="picture" href="${path}"><img src="${path}" alt="${file.name}" loading="lazy"></a>`;
    return html`<li><a class="file" href="${path}" download>${icon('download')}<bdi>${file.name}</bdi></a>
<span class="small"><bdi>${label}</bdi> · ${formatBytes(file.size)}</span>${picture}</li>`;
  });
  return items.length ? html`<ul class="files" aria-label="Files">${items}</ul>` : undefined;
}
