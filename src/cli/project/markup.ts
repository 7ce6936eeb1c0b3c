// The forms and scripts of a page, as a browser would find them before any script has run.
import { defaultTreeAdapter, parse, type DefaultTreeAdapterTypes as Tree } from 'parse5';
import { mistake } from '../../support/errors.js';
import { MAX_LEVELS } from '../../support/units/limits.js';

export interface Tag {
  name: string;
  line: number;
  attributes: Partial<Record<string, string>>;
  /** By itself, or by a group around it. */
  isDisabled: boolean;
  /** Of a script or an option. For an input, that of the label around it. */
  text: string;
  /** Of a menu. */
  options: Tag[];
}

export interface Form extends Tag {
  /** Every element that stands in it, or names it in a `form` attribute. */
  parts: Tag[];
}

export interface Markup {
  forms: Form[];
  scripts: Tag[];
  /** Hookpost's own among them. */
  script?: Tag;
  /** The `href` of `<base>`. */
  base?: string;
}

export function readMarkup(html: string): Markup {
  const forms: Form[] = [];
  const tags: Tag[] = [];
  let open: { form: Form; end: number } | undefined;
  for (const element of elementsOf(parseLimited(html)).sort((a, b) => startOf(a) - startOf(b))) {
    const tag = tagOf(element);
    tags.push(tag);
    if (tag.name === 'form') {
      open = { form: { ...tag, parts: [] }, end: endOfForm(element, html) };
      forms.push(open.form);
    } else if (open && startOf(element) < open.end && !tag.attributes.form) open.form.parts.push(tag);
  }
  const byId = new Map(forms.map((form) => [form.attributes.id, form]));
  for (const tag of tags) if (tag.attributes.form) byId.get(tag.attributes.form)?.parts.push(tag);

  const scripts = tags.filter(({ name }) => name === 'script');
  const base = tags.find(({ name, attributes }) => name === 'base' && attributes.href)?.attributes.href;
  return { forms, scripts, script: ownScriptOf(scripts), base };
}

/** A build may have put a hash in its name, and `--script` may have given it another. */
function ownScriptOf(scripts: Tag[]): Tag | undefined {
  return (
    scripts.find(({ attributes }) => /hookpost[^/]*\.js([?#]|$)/i.test(attributes.src?.trim() ?? '')) ??
    scripts.find(({ attributes }) => 'data-project-id' in attributes && 'data-api-key' in attributes)
  );
}

/** Parsing takes time with the square of the depth. */
function parseLimited(html: string): Tree.Document {
  let depth = 0;
  const treeAdapter = {
    ...defaultTreeAdapter,
    onItemPush() {
      if (++depth > MAX_LEVELS.page) throw mistake(`nests deeper than ${MAX_LEVELS.page} levels`);
    },
    onItemPop() {
      depth--;
    },
  };
  return parse(html, { sourceCodeLocationInfo: true, scriptingEnabled: false, treeAdapter });
}

/** Without those that the parser supplied, and those in a `<template>`. */
function elementsOf({ childNodes }: Tree.ParentNode, found: Tree.Element[] = []): Tree.Element[] {
  for (const node of childNodes) {
    if (!defaultTreeAdapter.isElementNode(node)) continue;
    if (node.sourceCodeLocation) found.push(node);
    elementsOf(node, found);
  }
  return found;
}

function startOf(element: Tree.Element): number {
  return element.sourceCodeLocation?.startOffset ?? 0;
}

/** A form that is written across the rows of a table is empty in the tree, and has its inputs all the same. */
function endOfForm(form: Tree.Element, html: string): number {
  const closing = /<\/form\b/gi;
  closing.lastIndex = startOf(form);
  return form.sourceCodeLocation?.endTag?.startOffset ?? closing.exec(html)?.index ?? html.length;
}

function tagOf(element: Tree.Element): Tag {
  const { tagName: name, parentNode } = element;
  const isInput = /^(input|select|textarea)$/.test(name);
  const label = isInput && parentNode?.nodeName === 'label' && parentNode;
  const holder = /^(script|option)$/.test(name) ? element : label;
  const options = name === 'select' ? elementsOf(element).filter(({ tagName }) => tagName === 'option') : [];
  return {
    name,
    line: element.sourceCodeLocation?.startLine ?? 1,
    attributes: Object.fromEntries(element.attrs.map(({ name, value }) => [name, value])),
    isDisabled: (isInput || name === 'option') && isDisabled(element),
    text: holder ? textOf(holder) : '',
    options: options.map(tagOf),
  };
}

function isDisabled(node: Tree.ParentNode | null): boolean {
  if (!node || !('attrs' in node)) return false;
  const canBe = /^(input|select|textarea|option|optgroup|fieldset)$/.test(node.tagName);
  return (canBe && node.attrs.some(({ name }) => name === 'disabled')) || isDisabled(node.parentNode);
}

function textOf({ childNodes }: Tree.ParentNode): string {
  const texts = childNodes.map((node) => {
    if (defaultTreeAdapter.isTextNode(node)) return node.value;
    return 'childNodes' in node && !/^(select|textarea)$/.test(node.nodeName) ? textOf(node) : '';
  });
  return texts.join('');
}
