// The limits that Slack and Discord document, written apart from the code that has to keep to them.

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Every object in a body that holds text. */
export function textNodes(node) {
  if (typeof node !== 'object' || node === null) return [];
  const own = typeof node.text === 'string' && node.type ? [node] : [];
  return [...own, ...Object.values(node).flatMap(textNodes)];
}

/** What a reader of a Slack post sees. */
export function shownIn(body) {
  if (!body.blocks)
    return (body.text ?? '').replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
  return body.blocks
    .map((block) =>
      textNodes(block)
        .map(({ text }) => text)
        .join(block.type === 'rich_text' ? '' : ' '),
    )
    .join('\n');
}

/** The token that Slack refuses a body with, if it does. */
export function slackRefusal(body) {
  if (typeof body !== 'object' || body === null) return 'invalid_payload';
  const { text = '', blocks = [], attachments = [] } = body;
  if (!text && !blocks.length && !attachments.length) return 'no_text';
  if (attachments.length > 100) return 'too_many_attachments';
  const sizeOf = (node) => (node.type === 'mrkdwn' ? node.text : escaped(node.text)).length;
  const ids = blocks.flatMap((block) => block.block_id ?? []);
  const invalid =
    blocks.length > 50 ||
    new Set(ids).size < ids.length ||
    textNodes(blocks).some((node) => !node.text || sizeOf(node) > 3000 || !node.text.isWellFormed()) ||
    blocks.some(
      (block) =>
        block.block_id?.length > 255 ||
        (block.type === 'header' && sizeOf(block.text) > 150) ||
        (block.type === 'context' && !(block.elements.length > 0 && block.elements.length <= 10)) ||
        (block.type === 'actions' && block.elements.some(({ value }) => value?.length > 2000)) ||
        block.fields?.length > 10 ||
        block.fields?.some((field) => sizeOf(field) > 2000),
    );
  if (invalid) return 'invalid_blocks';
  return textNodes(blocks).reduce((sum, node) => sum + sizeOf(node), text.length) >= 8000
    ? 'msg_blocks_too_long'
    : undefined;
}

/** Whether a post could ping someone, or show a link under another name. */
export function isUnsafe(body) {
  const parsed = [
    body.text ?? '',
    ...textNodes(body.blocks).flatMap((node) => (node.type === 'mrkdwn' ? node.text : [])),
  ];
  return (
    parsed.some((text) => /<(?!!date\^\d+\^)/.test(text)) ||
    textNodes(body.blocks).some((node) => node.type === 'mrkdwn' && !node.verbatim) ||
    textNodes(body.blocks).some(
      ({ type, text, url }) => type === 'link' && ![text, `mailto:${text}`].includes(url),
    ) ||
    /"type":"(user|usergroup|broadcast)"/.test(JSON.stringify(body)) ||
    'link_names' in body ||
    body.unfurl_links !== false
  );
}

export function discordRefuses({ content = '', embeds = [] }) {
  const sizeOf = ({ title = '', description = '', footer }) =>
    title.length + description.length + (footer?.text.length ?? 0);
  return (
    (!content && !embeds.length) ||
    content.length > 2000 ||
    embeds.length > 10 ||
    embeds.some(
      (embed) =>
        embed.title?.length > 256 || embed.description?.length > 4096 || embed.footer?.text.length > 2048,
    ) ||
    embeds.reduce((sum, embed) => sum + sizeOf(embed), 0) > 6000
  );
}
