export interface Check {
  result: 'ok' | 'warn' | 'FAIL';
  name: string;
  finding: string;
  fix?: string;
}

export const pass = (name: string, finding: string): Check => ({ result: 'ok', name, finding });
export const warn = (name: string, finding: string, fix: string): Check => ({
  result: 'warn',
  name,
  finding,
  fix,
});

/** Leave `fix` out only when the finding is an error that names its own cure. */
export const fail = (name: string, finding: string, fix?: string): Check => ({
  result: 'FAIL',
  name,
  finding,
  fix,
});
