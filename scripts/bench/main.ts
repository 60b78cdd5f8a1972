/** `npm run bench [NAME...]`: each benchmark in a process of its own, one after the other. */
import { spawnSync } from "node:child_process";
import { cpus } from "node:os";
import { join } from "node:path";

const BENCHMARKS = ["run", "emulator", "serprog", "controller", "trace", "compare", "lot-report"];

const named = process.argv.slice(2);
const unknown = named.find((name) => !BENCHMARKS.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}": use ${BENCHMARKS.join(", ")}.`);
  process.exit(2);
}
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const name of named.length > 0 ? named : BENCHMARKS) {
  if (spawnSync(process.execPath, [join(__dirname, name)], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
