import picomatch from "picomatch";

/** Whether `--only` or a waiver names an id. A `*` crosses slashes, and a plain id names everything below it too. */
export function selector(globs: readonly string[]): (id: string) => boolean {
  const matches = picomatch(
    globs.flatMap((glob) => [glob, `${glob.replace(/\/$/, "")}/*`]),
    { bash: true, nocase: true, nonegate: true },
  );
  return (id) => matches(id);
}
