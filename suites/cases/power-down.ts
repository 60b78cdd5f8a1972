import { sameBytes } from "../../rigs/bytes";
import type { Fields } from "../../rigs/driver/frames";
import { NO_DATA } from "../../rigs/rig";
import { PAGE_PROGRAMS, type Command } from "../../specs/command";
import type { Operation } from "../../specs/schema";
import type { Bench, Subject, Topic } from "../harness/case";
import { expectBytes } from "../harness/mismatch";
import { expectThat, Failure, inconclusiveUnless } from "../harness/outcomes";
import { NOT_CAUGHT_BUSY } from "../trials/interruption";
import { commandsFor, frameOf, oneCommandFor, prepare } from "../trials/prepare";
import { expectSettingsSurvive } from "../trials/settings";
import { doubtIfHeld, entryTime, exitTime, fallAsleep, wakeFrame, wakeUp } from "../trials/sleep";
import { generously, promptStatus } from "../trials/time-checks";
import type { Trial } from "../trials/trial";

const EXTRA_BYTES: Fields = { data: Uint8Array.of(0x00, 0x00) };

async function expectSleepsAndWakes(bench: Bench, mode: Command, fields?: Fields, how = ""): Promise<void> {
  const { chip } = bench;
  const status = chip.frames.status();
  const [, , asleep, , , , awake] = await chip.run([
    ...fallAsleep(bench, mode, fields),
    status,
    ...wakeUp(bench, mode, fields),
    status,
  ]);
  expectThat(chip.answers(awake), `The chip did not wake from ${mode.label}${how}`);
  if (chip.answers(asleep)) doubtIfHeld(bench, mode, status, asleep);
  expectThat(!chip.answers(asleep), `The chip still gave its status after ${mode.label}${how}`);
}

/** A rewrite that was obeyed may leave its page as it was, but it leaves a copy in the buffer. */
async function expectNoCopy({ chip, array }: Bench, { command, fields }: Trial, when: string): Promise<void> {
  const copied = sameBytes(await chip.readBuffer(command.buffer ?? 1), array.pattern(fields.page ?? 0));
  expectThat(!copied, `${command.label} ${when} was obeyed`);
}

function checkMode({ check, part }: Subject, mode: Command, name: string): void {
  const wake = name === "deep" ? [part.command("wake")] : [];
  const ignores = name === "deep" ? "rule/deep-power-down-ignores" : "rule/ultra-deep-ignores";
  const exit = name === "deep" ? [] : ["rule/ultra-deep-exit"];
  const readOnly = mode.risk === "read";

  check(`power-down/${name}/enter-and-leave`, {
    title: `After ${mode.label} the chip is silent until it is woken`,
    uses: [mode, ...wake],
    covers: [ignores, ...exit],
    profile: "quick",
    readOnly,
    run: (bench) => expectSleepsAndWakes(bench, mode),
  });

  // Early, since the set-up of later cases is often the first write after a wake-up too.
  for (const command of oneCommandFor(part, "write-erase-program", "buffer-write", "page-erase")) {
    check(`power-down/${name}/first-write/${command.tag}`, {
      title: `${command.label} works as the first command after ${exitTime(mode)}`,
      uses: [command, ...wake],
      covers: [ignores, ...exit],
      async run(bench) {
        const { chip, array, space, fresh } = bench;
        const page = space.page();
        if (!command.buffer) await array.fill(page);
        const data = command.buffer ? fresh(16) : NO_DATA;
        const waking = [...fallAsleep(bench, mode), wakeFrame(bench, mode), chip.frames.pause(exitTime(mode))];

        await chip.run([...waking, ...chip.frames.untilDone(command, { page, data })]);

        const lost = `${command.label} was lost as the first command after ${mode.label}`;
        if (!command.buffer) return array.expectErased([page], () => lost);
        const [stored] = command.busy ? (await array.read([page])).values() : [await chip.readBuffer(command.buffer)];
        expectBytes(stored.subarray(0, data.length), data, lost);
      },
    });
  }

  if (wake.length > 0) {
    check(`power-down/${name}/stays-asleep`, {
      title: `After ${mode.label}, other commands do not wake the chip`,
      uses: [mode],
      covers: [ignores],
      readOnly,
      async run(bench) {
        const { chip } = bench;
        const tries = commandsFor(part, "status-read", "id-read", "page-read").flatMap((command) => [
          chip.frames.of(command, { receive: 1 }),
          generously(bench, exitTime(mode)),
        ]);
        const results = await chip.run([...fallAsleep(bench, mode), ...tries, chip.frames.status()]);
        expectThat(!chip.answers(results[results.length - 1]), `Reads woke the chip from ${mode.label}`);
      },
    });
  }

  const reads: Operation[] = ["status-read", "id-read", "array-read", "page-read", "buffer-read"];
  const writes: Operation[] = [
    "buffer-write",
    "transfer",
    ...PAGE_PROGRAMS,
    "page-erase",
    "block-erase",
    "sector-erase",
  ];
  for (const command of commandsFor(part, ...reads, ...writes)) {
    check(`power-down/${name}/ignores/${command.tag}`, {
      title: `After ${mode.label}, ${command.label} is ignored`,
      uses: [command],
      covers: [ignores],
      async run(bench) {
        const { chip } = bench;
        const trial = await prepare(bench, command, { length: 16 });
        const frame = chip.frames.of(command, { ...trial.fields, expect: undefined });
        const [, , sent] = await chip.run([
          ...fallAsleep(bench, mode),
          frame,
          ...wakeUp(bench, mode),
          chip.frames.waitFor(command),
        ]);
        if (command.operation === "rewrite") await expectNoCopy(bench, trial, `after ${mode.label}`);
        await trial.expectIgnored(sent.data, `after ${mode.label}`).catch((error: unknown) => {
          if (error instanceof Failure) doubtIfHeld(bench, mode, frame, sent);
          throw error;
        });
      },
    });
  }

  check(`power-down/${name}/keeps-settings`, {
    title: `${mode.label} keeps the array, the stored registers and the page size`,
    uses: [mode],
    covers: ["rule/settings-nonvolatile"],
    run: (bench) => expectSettingsSurvive(bench, mode.label, [...fallAsleep(bench, mode), ...wakeUp(bench, mode)]),
  });

  if (part.hasRule("power-down-ignored-while-busy")) {
    check(`power-down/${name}/ignored-while-busy`, {
      title: `${mode.label} is ignored during an erase`,
      uses: [mode],
      covers: ["rule/power-down-ignored-while-busy"],
      async run(bench) {
        const { chip } = bench;
        const { frames } = chip;
        const erase = part.command("block-erase");
        const trial = await prepare(bench, erase);
        // The status follows at once: a chip that does fall asleep takes a moment over it.
        const steps = [frameOf(bench, trial), frames.of(mode), promptStatus(bench)];

        const [, , during] = await chip.run([...steps, generously(bench, entryTime(mode))]);

        const complaint = `${mode.label} during an erase put the chip to sleep`;
        if (!chip.answers(during)) {
          // A chip that is still erasing once it has been woken was busy when it fell asleep.
          const woken = await chip.run([...wakeUp(bench, mode), frames.status()]);
          expectThat(!chip.showsBusy(woken[woken.length - 1]), complaint);
        }
        inconclusiveUnless(chip.showsBusy(during), NOT_CAUGHT_BUSY);
        expectThat(part.status.holdsFixed("density", await chip.status()), complaint);
        await chip.run([frames.waitFor(erase), generously(bench, entryTime(mode))]);
        expectThat(part.status.holdsFixed("density", await chip.status()), `${complaint} when the erase ended`);
        await trial.expectDone(NO_DATA, `with ${mode.label} meanwhile`);
      },
    });
  }

  if (part.hasRule("extra-bytes-ignored")) {
    check(`power-down/${name}/extra-bytes`, {
      title: `Bytes after the opcode of ${mode.label} make no difference`,
      uses: [mode, ...wake],
      covers: ["rule/extra-bytes-ignored"],
      readOnly,
      run: (bench) => expectSleepsAndWakes(bench, mode, EXTRA_BYTES, " with extra bytes"),
    });
  }

  for (const command of [mode, ...wake].filter((it) => it.needsByteBoundary)) {
    check(`power-down/${name}/byte-boundary/${command.tag}`, {
      title: `${command.label} does nothing if CS rises off a byte boundary`,
      uses: [command],
      covers: ["rule/byte-boundary"],
      needs: ["partial-bytes"],
      readOnly,
      async run(bench) {
        const { chip } = bench;
        const cut = chip.frames.of(command, { ...EXTRA_BYTES, cutBits: 3 });
        const before = command === mode ? [] : fallAsleep(bench, mode);
        const results = await chip.run([...before, cut, generously(bench, exitTime(mode)), chip.frames.status()]);
        const isAwake = chip.answers(results[results.length - 1]);
        expectThat(isAwake === (command === mode), `${command.label} was obeyed, though it was cut 3 bits short`);
      },
    });
  }
}

export const powerDown: Topic = (subject) => {
  for (const mode of subject.part.all("deep-power-down")) checkMode(subject, mode, "deep");
  for (const mode of subject.part.all("ultra-deep-power-down")) checkMode(subject, mode, "ultra-deep");
};
