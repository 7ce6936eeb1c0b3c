// With SCREENSHOTS=FOLDER, every page that is looked at is also saved as a picture.
import axe from 'axe-core';
import { expect } from 'vitest';

/** What axe-core finds on the page as it is now, one line for each rule. */
export async function violationsOn(page) {
  if (await page.evaluate(() => !window.axe)) await page.evaluate(axe.source);
  return page.evaluate(async () => {
    // Describing every element that passes would take longer than the checks do.
    const { violations } = await window.axe.run({ resultTypes: ['violations'] });
    return violations.map(({ id, nodes }) => `${id} ${nodes[0].html}`);
  });
}

export async function takePicture(page, name, options) {
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: `${folder}/${name}.png`, ...options });
}

/** Expects no violation and no overflow at each width, light and dark. */
export async function inspectLooks(page, name, widths, { fullPage = true } = {}) {
  for (const width of widths) {
    await page.setViewportSize({ width, height: 800 });
    for (const colorScheme of ['light', 'dark']) {
      await page.emulateMedia({ colorScheme });
      const look = `${name}-${colorScheme}-${width}`;
      await takePicture(page, look, { fullPage });
      expect.soft(await violationsOn(page), look).toEqual([]);
      expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), look).toBe(width);
    }
  }
}
