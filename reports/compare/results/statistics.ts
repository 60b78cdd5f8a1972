/** Distribution-free tests: busy times are skewed and quantised, and failures are few. */

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Fisher's exact test, two-sided, of `hitsA` in `unitsA` against `hitsB` in `unitsB`. */
export function fisherExact(hitsA: number, unitsA: number, hitsB: number, unitsB: number): number {
  const hits = hitsA + hitsB;
  const [least, most] = [Math.max(0, hits - unitsB), Math.min(hits, unitsA)];
  // Each table's weight follows from the one before it. Logarithms keep large lots from overflowing.
  const logs = [0];
  for (let x = least; x < most; x++) {
    logs.push(logs[x - least] + Math.log(((hits - x) * (unitsA - x)) / ((x + 1) * (unitsB - hits + x + 1))));
  }
  const top = logs.reduce((a, b) => Math.max(a, b));
  const total = (of: number[]): number => of.reduce((sum, log) => sum + Math.exp(log - top), 0);
  return total(logs.filter((log) => log <= logs[hitsA - least] + 1e-7)) / total(logs);
}

/** The `rank`th smallest, from 1, of all differences b - a. It searches, since two large lots have 10^8 of them. */
export function rankedDifference(a: number[], b: number[], rank: number): number {
  const [sortedA, sortedB] = [a, b].map((values) => values.toSorted((x, y) => x - y));
  /** How many differences are at most `limit`, and the largest of those. */
  const upTo = (limit: number): { count: number; largest: number } => {
    let [count, largest, at] = [0, -Infinity, 0];
    for (const value of sortedB) {
      while (at < sortedA.length && !(value - sortedA[at] <= limit)) at++;
      count += sortedA.length - at;
      if (at < sortedA.length) largest = Math.max(largest, value - sortedA[at]);
    }
    return { count, largest };
  };
  const reach =
    1 + 2 * [...a, ...b].reduce((most, it) => (Number.isFinite(it) ? Math.max(most, Math.abs(it)) : most), 0);
  let [low, high] = [-reach, reach];
  if (upTo(high).count < rank) return Infinity;
  for (let step = 0; step < 80; step++) {
    const middle = (low + high) / 2;
    if (upTo(middle).count >= rank) high = middle;
    else low = middle;
  }
  return upTo(high).largest;
}

/** Up to here the counts of the exact distribution are precise enough in floating point. */
const MOST_PAIRS_FOR_EXACT = 2500;

/** The chance that the Mann-Whitney U of two like samples is at most `u`. */
export function rankSumTail(unitsA: number, unitsB: number): (u: number) => number {
  const pairs = unitsA * unitsB;
  if (pairs > MOST_PAIRS_FOR_EXACT && Math.min(unitsA, unitsB) > 20) {
    const deviation = Math.sqrt((pairs * (unitsA + unitsB + 1)) / 12);
    return (u) => normalTail((pairs / 2 - u - 0.5) / deviation);
  }
  // The coefficients of the Gaussian binomial, built up one factor at a time and kept summing to 1.
  const [few, many] = [Math.min(unitsA, unitsB), Math.max(unitsA, unitsB)];
  const chances = new Float64Array((pairs >> 1) + 1);
  chances[0] = 1;
  for (let k = 1; k <= few; k++) {
    for (let u = chances.length - 1; u >= many + k; u--) chances[u] -= chances[u - many - k];
    for (let u = k; u < chances.length; u++) chances[u] += chances[u - k];
    for (let u = 0; u < chances.length; u++) chances[u] *= k / (many + k);
  }
  for (let u = 1; u < chances.length; u++) chances[u] += chances[u - 1];
  return (u) => chances[u] ?? 1;
}

/** The chance that a standard normal value exceeds `z`, by the power series of its integral. */
function normalTail(z: number): number {
  if (z > 7) return 0;
  let sum = 0;
  for (let term = z, odd = 3; Math.abs(term) > 1e-17 * Math.abs(sum); odd += 2) {
    sum += term;
    term *= (z * z) / odd;
  }
  return 0.5 - (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}
