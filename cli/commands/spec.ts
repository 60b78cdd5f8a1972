import type { Command } from "commander";
import { colour, examples, printJson, table } from "../output";

const SUBCOMMANDS = [addCheck, addShow, addCoverage];

export function addSpec(program: Command): void {
  const spec = program
    .command("spec")
    .description("check or read a datasheet's spec, or see which cases cover it")
    .addHelpText("after", examples("at45 spec show at45db041d"));
  for (const add of SUBCOMMANDS) add(spec);
}

const WHICH = "a part id, name, ordering code or spec file; by default, every shipped spec";

function addCheck(spec: Command): void {
  spec
    .command("check")
    .description("validate a spec and check that it makes sense")
    .argument("[part]", WHICH)
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 spec check", "at45 spec check ./my-part.json"))
    .action(async (name: string | undefined, { json }: { json?: boolean }) => {
      const { checkSpecs } = await import("../../specs/load");
      const { listRequirements, specDigest } = await import("../../specs/requirements");
      const results = checkSpecs(name).map((it) => ({
        id: it.id,
        commands: Object.keys(it.commands).length,
        requirements: listRequirements(it).length,
        digest: specDigest(it),
      }));
      if (json) return printJson(results);
      for (const { id, commands, requirements } of results) {
        console.log(`${colour.green("valid")}  ${id}: ${commands} commands, ${requirements} requirements`);
      }
    });
}

function addShow(spec: Command): void {
  spec
    .command("show")
    .description("print a spec as tables, with all that it inherits")
    .argument("[part]", WHICH)
    .option("--json", "print JSON: for one part, a complete spec file")
    .addHelpText("after", examples("at45 spec show at45db322f", "at45 spec show AT45DB041D-SU --json"))
    .action(async (name: string | undefined, { json }: { json?: boolean }) => {
      const { loadSpec } = await import("../../specs/load");
      const { shippedSpecs } = await import("../../specs/catalogue");
      const { specTables } = await import("../spec-tables");
      const specs = name === undefined ? shippedSpecs() : [loadSpec(name).spec];
      if (json) return printJson(name === undefined ? specs : specs[0]);
      console.log(specs.map(specTables).join("\n\n\n"));
    });
}

function addCoverage(spec: Command): void {
  spec
    .command("coverage")
    .description("list each requirement of a spec with the cases that check it")
    .argument("[part]", WHICH)
    .option("--json", "print JSON")
    .addHelpText("after", examples("at45 spec coverage at45db041d"))
    .action(async (name: string | undefined, { json }: { json?: boolean }) => {
      const { checkSpecs } = await import("../../specs/load");
      const { Part } = await import("../../specs/part");
      const { mapCoverage } = await import("../../suites/coverage");
      const parts = checkSpecs(name).map((it) => ({ part: it.id, requirements: mapCoverage(new Part(it)) }));
      if (json) return printJson(parts);
      for (const { part, requirements } of parts) {
        const rows = requirements.flatMap(({ id, section, cases, instrument = "no case" }) =>
          (cases.length > 0 ? cases : [`not covered: ${instrument}`]).map((text, at) =>
            at ? ["", "", text] : [id, section, text],
          ),
        );
        const uncovered = requirements.filter(({ cases }) => cases.length === 0);
        const needInstrument = uncovered.filter(({ instrument }) => instrument).length;
        console.log(table(["Requirement", "Section", "Cases"], rows));
        console.log(
          `${part}: ${requirements.length - uncovered.length} of ${requirements.length} requirements have a case; ` +
            `${needInstrument} of the other ${uncovered.length} need an instrument.\n`,
        );
      }
    });
}
