/**
 * How long a test waits for something to happen: ample on a busy machine, and yet less than a lease or the time
 * between two passes, either of which would mend much that has gone wrong.
 */
export const PATIENCE = 45_000;
