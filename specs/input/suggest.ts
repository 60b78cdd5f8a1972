import leven from "leven";

/** ` Did you mean X?` for the choice nearest to a mistyped word, or nothing if none is near. */
export function didYouMean(word: string, choices: Iterable<string>): string {
  const typed = word.slice(0, 80).toLowerCase();
  const [nearest] = [...choices]
    .map((choice) => ({ choice, distance: leven(typed, choice.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance);
  return nearest && nearest.distance <= Math.max(2, nearest.choice.length / 2)
    ? ` Did you mean ${nearest.choice}?`
    : "";
}
