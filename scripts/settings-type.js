// The settings' JSON Schema as a TypeScript type. zod cannot infer one, since kinds add their keys as they load.
const HEAD = '// `npm run schema` writes this file from `schema.ts`.';

export function settingsType(schema) {
  return `${HEAD}\n\n/** What hookpost.yaml can hold. */\nexport interface Settings ${typeOf(schema, '')}\n`;
}

function typeOf(schema, indent) {
  return [...new Set(choicesIn(schema, indent))].join(' | ');
}

function choicesIn(schema, indent) {
  const { anyOf, oneOf = anyOf, type = 'unknown', pattern = '' } = schema;
  if (oneOf) return oneOf.flatMap((each) => choicesIn(each, indent));
  const values = schema.enum ?? ('const' in schema && [schema.const]);
  if (values) return values.map((value) => (typeof value === 'string' ? `'${value}'` : String(value)));
  if (type === 'array') return listsOf(schema.items, indent);
  if (type === 'object') return [objectOf(schema, indent)];
  // As a plain string, this `kind` would fit every destination, and editors could not tell which one is meant.
  if (pattern.startsWith('^custom:')) return ['`custom:${string}`'];
  return [type].flat().map((name) => (name === 'integer' ? 'number' : name));
}

/** A list of names may be written as its only item. */
function listsOf(items, indent) {
  const item = typeOf(items, indent);
  return [...(item === 'string' ? [item] : []), `ReadonlyArray<${item}>`];
}

function objectOf({ properties, required = [], additionalProperties }, indent) {
  if (!properties) return `Record<string, ${typeOf(additionalProperties, indent)}>`;
  const inner = `${indent}  `;
  const lines = Object.entries(properties).flatMap(([key, schema]) => [
    ...(schema.description ? [`/** ${schema.description} */`] : []),
    `${key}${required.includes(key) ? '' : '?'}: ${typeOf(schema, inner)};`,
  ]);
  return `{\n${lines.map((line) => `${inner}${line}\n`).join('')}${indent}}`;
}
