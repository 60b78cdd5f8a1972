import { delay } from "../../rigs/driver/frames";
import { setPin } from "../../rigs/driver/settle";
import type { Bench, Topic } from "../harness/case";
import { expectThat } from "../harness/outcomes";
import { prepare } from "../trials/prepare";
import { markHalf } from "../trials/protection";
import { expectGuarded, expectRefused, programsAndErases, type Barrier } from "../trials/refusal";
import { expectReaction, gapBetween, promptStatus } from "../trials/time-checks";
import { setWp } from "../trials/wp-pin";

const wpLow = (bench: Bench): Pick<Barrier, "raise" | "lower" | "when"> => ({
  when: "under a low WP",
  raise: () => setWp(bench, false),
  lower: () => setWp(bench, true),
});

export const wp: Topic = ({ check, part, geometry }) => {
  const { pagesUnderWp } = part.spec.geometry;
  const rule = pagesUnderWp ? "rule/wp-protects-first-pages" : "rule/wp-protects-marked";
  const areas = async (bench: Bench): Promise<Pick<Barrier, "guarded" | "free">> =>
    pagesUnderWp
      ? { guarded: bench.space.page(geometry.sectorOf(pagesUnderWp - 1)), free: bench.space.page() }
      : markHalf(bench);

  for (const command of programsAndErases(part)) {
    check(`wp/refuses/${command.tag}`, {
      title: `With WP low, ${command.label} spares the guarded area and works outside it`,
      uses: [command],
      covers: [rule, "rule/epe-clear-on-refusal"],
      needs: ["wp"],
      run: async (bench) => expectRefused(bench, command, { ...(await areas(bench)), ...wpLow(bench) }),
    });
  }

  check("wp/releases", {
    title: "When WP rises, the guarded area is writable again",
    covers: [rule],
    needs: ["wp"],
    async run(bench) {
      const { guarded } = await areas(bench);
      const raise = (): Promise<void> => setWp(bench, false).then(() => setWp(bench, true));
      await expectGuarded(bench, [guarded], () => false, { ...wpLow(bench), raise, when: "after WP has risen" });
    },
  });

  if (pagesUnderWp) {
    return check("wp/boundary", {
      title: `WP guards pages 0 to ${pagesUnderWp - 1} and no other`,
      covers: [rule],
      needs: ["wp"],
      async run(bench) {
        const powers = Array.from({ length: Math.log2(geometry.pages) }, (_, bit) => 1 << bit);
        const pages = [0, ...powers, pagesUnderWp - 1, geometry.pages - 1].filter((it) => bench.space.isWritable(it));
        await expectGuarded(bench, pages, (page) => page < pagesUnderWp, wpLow(bench));
      },
    });
  }

  const [enable, disable] = [part.command("protection-enable"), part.command("protection-disable")];

  for (const command of [part.command("protection-erase"), part.command("protection-program")]) {
    check(`wp/freezes-register/${command.tag}`, {
      title: `With WP low, ${command.label} is refused`,
      uses: [command],
      covers: ["rule/wp-freezes-register"],
      needs: ["wp"],
      async run(bench) {
        const trial = await prepare(bench, command);
        await setWp(bench, false);
        await trial.expectIgnored(await bench.chip.attempt(command, trial.fields), "with WP low");
        await setWp(bench, true);
        await trial.expectDone(await bench.chip.send(command, trial.fields), "with WP high again");
      },
    });
  }

  const sequences = {
    "ignores-disable": { rule: "wp-ignores-disable", order: [enable, "low", disable, "high"] },
    "keeps-earlier-enable": { rule: "wp-keeps-enable", order: [enable, "low", "high"] },
    "keeps-enable-while-low": { rule: "wp-keeps-enable", order: ["low", enable, "high"] },
    "stays-on-while-low": { rule: "wp-ignores-disable", order: ["low", disable] },
  } as const;
  for (const [name, { rule, order }] of Object.entries(sequences)) {
    const story = order.map((event) => (typeof event === "string" ? `WP ${event}` : event.name)).join(", then ");
    check(`wp/${name}`, {
      title: `Protection is on after ${story}`,
      covers: [`rule/${rule}`, "status/protect"],
      needs: ["wp"],
      async run(bench) {
        const { guarded } = await markHalf(bench);
        const raise = async (): Promise<void> => {
          for (const event of order)
            await (typeof event === "string" ? setWp(bench, event === "high") : bench.chip.send(event));
          expectThat(await bench.chip.flag("protect"), `PROTECT is clear after ${story}`);
        };
        await expectGuarded(bench, [guarded], () => true, { ...wpLow(bench), raise, when: `after ${story}` });
      },
    });
  }

  for (const [symbol, high] of [["tWPE", false] as const, ["tWPD", true] as const]) {
    check(`timing/${symbol}`, {
      title: `Protection is ${high ? "off" : "on"} within ${symbol} of WP ${high ? "rising" : "falling"}`,
      covers: [`parameter/${symbol}`],
      needs: ["wp"],
      run: (bench) =>
        expectReaction(bench, symbol, { of: "WP", complaint: "PROTECT had not followed WP" }, async (us) => {
          const { chip } = bench;
          await setWp(bench, !high);
          const [edge, , status] = await chip.run([setPin("wp", high), delay(us), promptStatus(bench)]);
          return { reacted: part.status.isSet("protect", status.data) !== high, gap: gapBetween(edge, status) };
        }),
    });
  }
};
