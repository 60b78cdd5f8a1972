/** The chance of at most `defects` in `sample`, where each unit is defective with probability `rate`. */
export function chanceOfAtMost(defects: number, sample: number, rate: number): number {
  if (defects >= sample || rate <= 0) return 1;
  if (rate >= 1) return 0;
  // In logarithms, since the first term underflows for a large sample.
  let logTerm = sample * Math.log1p(-rate);
  let sum = Math.exp(logTerm);
  for (let count = 1; count <= defects; count++) {
    logTerm += Math.log(((sample - count + 1) / count) * (rate / (1 - rate)));
    sum += Math.exp(logTerm);
  }
  return Math.min(1, sum);
}

export const CONFIDENCE = 0.9;

/** The highest defect rate that `defects` in `sample` leaves credible: the one-sided Clopper-Pearson bound. */
export function defectRateBound(defects: number, sample: number): number {
  let [low, high] = [0, 1];
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (chanceOfAtMost(defects, sample, middle) > 1 - CONFIDENCE) low = middle;
    else high = middle;
  }
  return high;
}
