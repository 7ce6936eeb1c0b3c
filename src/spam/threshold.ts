// How high a score must be before a message is spam. It is found from the owner's own good messages, since a
// figure that suits one site's messages catches another's customers.

/** The share of good messages that the threshold is meant to catch. */
const MISTAKEN = 0.002;

/** The value that the given share of the scores lies below. */
function quantile(scores: readonly number[], share: number): number {
  return scores.toSorted((a, b) => a - b)[Math.floor(scores.length * share)] ?? 0;
}

/**
 * Owners overlook some spam, and one such message among the good would lift the threshold above most spam. This is
 * the score from which one is taken for that: as high as marked spam scores, and far above the other good ones.
 */
export function overlookedFrom(good: readonly number[], spam: readonly number[]): number {
  const middle = quantile(good, 0.5);
  const spread = quantile(good, 0.84) - middle;
  return Math.max(quantile(spam, 0.25), middle + 4 * spread);
}

/**
 * A hundred good messages cannot show the score of the worst in five hundred. So their top quarter is taken to thin
 * out exponentially, and is extended to where `MISTAKEN` of all would lie above.
 */
export function thresholdFor(good: readonly number[], bias: number): number {
  const start = quantile(good, 0.75);
  const tail = good.filter((score) => score >= start);
  const decay = tail.reduce((sum, score) => sum + score - start, 0) / tail.length;
  const extended = start + decay * Math.log(0.25 / MISTAKEN);
  // Good messages that are few, or all alike, say little of the next one.
  const nearTheMiddle = good.length < 60 ? 0 : -0.15;
  // A message in a language that the learner has never seen scores about `bias`.
  const withEvidence = bias + 0.3;
  return Math.max(extended, nearTheMiddle, withEvidence);
}
