/** Writes the JSON Schema of each file format from the source of its TypeScript type: `npm run schemas`. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ComparisonSchema } from "../reports/compare/comparison";
import { LotFileSchema, UnitFileSchema } from "../reports/lot/folder";
import { LotPlanSchema } from "../reports/lot/plan";
import { LotSummarySchema } from "../reports/lot/summary";
import { RunRecordSchema } from "../reports/record";
import { BackupSchema } from "../rigs/driver/backup-file";
import { RigFileSchema } from "../rigs/rig-file";
import { TraceReportSchema } from "../rigs/trace/report";
import { SpecFileSchema } from "../specs/file-schema";
import { packageRoot } from "../specs/package-root";

const FORMATS: [file: string, title: string, schema: object][] = [
  ["specs/spec.schema.json", "AT45 spec file", SpecFileSchema],
  ["rigs/rig.schema.json", "AT45 rig file", RigFileSchema],
  ["rigs/trace/trace.schema.json", "AT45 trace report", TraceReportSchema],
  ["rigs/backup.schema.json", "AT45 backup settings", BackupSchema],
  ["reports/run.schema.json", "AT45 run record", RunRecordSchema],
  ["reports/compare/comparison.schema.json", "AT45 comparison", ComparisonSchema],
  ["reports/lot/plan.schema.json", "AT45 lot plan", LotPlanSchema],
  ["reports/lot/lot.schema.json", "AT45 lot folder", LotFileSchema],
  ["reports/lot/unit.schema.json", "AT45 test of a unit", UnitFileSchema],
  ["reports/lot/summary.schema.json", "AT45 lot summary", LotSummarySchema],
];

export const SCHEMA_FILES = FORMATS.map(([file, title, schema]) => ({
  file,
  text: JSON.stringify({ $schema: "https://json-schema.org/draft/2020-12/schema", title, ...schema }),
}));

if (require.main === module) {
  for (const { file, text } of SCHEMA_FILES) writeFileSync(join(packageRoot, file), text);
}
