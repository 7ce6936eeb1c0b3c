import type { Viewer } from '../access/viewer.js';
import type { Pass } from '../records/kinds/sign-ins.js';
import type { Times } from './times.js';

/** A browser that is signed in. */
export interface Reader {
  viewer: Viewer;
  pass: Pass;
  /** The path of `/inbox` as that browser has it. */
  base: string;
  /** Goes into each form. */
  csrf: string;
  times: Times;
}

export interface InboxEnv {
  Bindings: { ip?: string };
  Variables: {
    /** Unset only before the sign-in has been checked. */
    reader: Reader;
    /** The body of a POST. */
    form: URLSearchParams;
  };
}
