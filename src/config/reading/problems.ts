import type { z } from 'zod';
import { excerpt, nearest } from '../../support/text/text.js';
import { settingsJsonSchema } from '../schema.js';
import { kindNamedIn } from '../sections/destinations.js';

export type Path = readonly PropertyKey[];

/** A fault in the settings. The message never quotes a value, which may be a secret. */
export interface Problem {
  path: Path;
  message: string;
}

/** More than these are not listed. */
export const MOST_PROBLEMS = 20;

export function problemsOf(issue: z.core.$ZodIssue, settings: unknown): Problem[] {
  const { path } = issue;
  switch (issue.code) {
    case 'unrecognized_keys':
      return issue.keys.slice(0, MOST_PROBLEMS).map((key) => ({
        path: [...path, key],
        message: `is an unknown key. The nearest valid key is "${nearest(key, keysAt(path, settings))}"`,
      }));
    case 'invalid_union': {
      // Where only one shape gets as far as its keys, that is the one that was meant.
      const isInside = (inner: z.core.$ZodIssue) =>
        inner.path.length > 0 || inner.code === 'unrecognized_keys';
      const meant = issue.errors.find((issues) => issues.every(isInside));
      if (!meant) return [{ path, message: issue.message }];
      return meant.flatMap((inner) => problemsOf({ ...inner, path: [...path, ...inner.path] }, settings));
    }
    case 'invalid_key':
      return [{ path, message: `is not a valid name: it ${issue.issues[0]?.message}` }];
    case 'invalid_value':
      return [{ path, message: `must be one of: ${issue.values.join(', ')}` }];
    case 'invalid_type': {
      const wanted = {
        object: 'keys and values',
        record: 'keys and values',
        string: 'text',
        array: 'a list',
      };
      return [
        { path, message: `must be ${wanted[issue.expected as keyof typeof wanted] ?? issue.expected}` },
      ];
    }
    default:
      return [{ path, message: issue.message }];
  }
}

export function formatPath(path: Path): string {
  // A missing space after a colon makes YAML read `url:https://…` as one key.
  return (
    path.map((key) => excerpt(String(key).toWellFormed().replace(/:.+/s, ':…'), 60)).join('.') || 'the file'
  );
}

interface SchemaNode {
  const?: unknown;
  properties?: Record<string, SchemaNode>;
  additionalProperties?: SchemaNode;
  items?: SchemaNode;
  oneOf?: SchemaNode[];
  anyOf?: SchemaNode[];
}

function keysAt(path: Path, settings: unknown): string[] {
  let node: SchemaNode | undefined = settingsJsonSchema();
  let value = settings;
  for (const key of path.map(String)) {
    const parent = variantFor(value, node);
    node = parent?.properties?.[key] ?? parent?.items ?? parent?.additionalProperties;
    value = Object(value)[key];
  }
  return Object.keys(variantFor(value, node)?.properties ?? {});
}

/** Of several shapes, the one for the value's `kind`, or else the last that has keys. */
function variantFor(value: unknown, node: SchemaNode | undefined): SchemaNode | undefined {
  const variants = (node?.oneOf ?? node?.anyOf ?? []).filter(({ properties }) => properties);
  return (
    variants.find(({ properties }) => properties?.kind?.const === kindNamedIn(value)) ??
    variants.at(-1) ??
    node
  );
}
