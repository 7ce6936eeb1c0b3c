// A field kind has two halves, side by side in its file. The browser script bundles the `Reader` and leaves out
// the `Kind`, so no file here imports a library, or computes anything as it loads.

export type Problem = [code: string, message: string];

export const EMPTY: Problem = ['REQUIRED_FIELD_EMPTY', 'is required'];

export interface Named {
  name: string;
  /** `if-present`: it must be filled in, if the form has this input. */
  required?: boolean | 'if-present';
}

export interface Reader<Rule> {
  /** Turns the filled-in values under a field's name into one to store. What it cannot read, it leaves to `check`. */
  read(values: unknown[], field: Rule): unknown;
  /** What is wrong with a value that is present. */
  check(value: unknown, field: Rule): Problem | undefined;
}

export interface Kind<Rule> {
  /** The keys that it takes in the settings, besides `label` and `required`. */
  settings<Schema>(of: SettingSchemas<Schema>): Record<string, Schema>;
  /** The functions that its condition calls. */
  helpers?(field: Rule): string[];
  /**
   * `check` in the rules language. `value(standIn)` is the field's value, or a valid stand-in for an optional
   * field that is absent.
   */
  condition(field: Rule, value: (standIn: string) => string): string;
  /** What the condition takes of the 1,000 expressions of a write, as counted on the emulator and rounded up. */
  cost(field: Rule): number;
  input(field: Rule): Control;
  /** What `doctor` tries on the deployed rules. A text says `words`, as far as they fit. */
  samples(field: Rule, words: string): Samples;
}

export interface Samples {
  /** An ordinary value first, and then those at the edges. */
  valid: unknown[];
  invalid: unknown[];
}

export interface SettingSchemas<Schema> {
  length(byDefault: number): Schema;
  bound: Schema;
  day: Schema;
  flag: Schema;
  options: Schema;
  fileKinds: Schema;
  fileSize: Schema;
  fileCount: Schema;
}

/** How a form asks for a value. */
export type Control =
  | { as: 'line'; attributes: Record<string, string> }
  | { as: 'area' | 'box' }
  | { as: 'menu' | 'boxes'; options: string[] }
  | { as: 'file'; accept: string; multiple: boolean };
