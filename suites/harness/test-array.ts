import { ERASED, filled, isErased, sameBytes } from "../../rigs/bytes";
import { inBatches } from "../../rigs/driver/driver";
import { describeRoute, readRoutes, writeRoutes, type ReadRoute, type WriteRoute } from "../../rigs/driver/routes";
import { Random } from "../../rigs/random";
import { HOLDS_DATA } from "./blame";
import type { Chip } from "./chip";
import { describeBytes, describeGrouping, tallyFailingBits, type WrongPage } from "./mismatch";
import { Failure, SetUpFailure, Unrepeatable, type Evidence } from "./outcomes";
import type { Workspace } from "./workspace";

/** What some pages hold, or should. */
export type Contents = Map<number, Uint8Array>;

/** A sentence about the first page that is wrong. */
export type Complaint = (page: number) => string;

/** Sets pages up for a case, and checks what they hold afterwards. */
export class TestArray {
  /** Set-up that went wrong and was worked around. It fails the chip at the end unless a case has explained it. */
  readonly mishaps: Failure[] = [];
  private readonly erased: Uint8Array;
  private readers: ReadRoute[];
  private writers: WriteRoute[];
  private recent = { era: 0, contents: new Map<number, Uint8Array>() };

  constructor(
    private readonly chip: Chip,
    private readonly space: Workspace,
    private readonly seed: number,
  ) {
    this.erased = filled(chip.geometry.pageSize, ERASED);
    this.readers = readRoutes(chip.frames, chip.guard);
    this.writers = writeRoutes(chip.frames);
  }

  /** A page's own data: unlike any other page's, and the same all through a run, so that cases share their set-up. */
  pattern(page: number): Uint8Array {
    return this.paintPattern(page, new Uint8Array(this.chip.geometry.pageSize));
  }

  paintPattern(page: number, into: Uint8Array): Uint8Array {
    return new Random(this.seed, page).fill(into);
  }

  async read(pages: readonly number[], expected?: Contents): Promise<Contents> {
    const data = await this.chip.readPages(pages, this.readers[0], (page) => expected?.get(page));
    pages.forEach((page, at) => this.recentReads.set(page, data[at]));
    return new Map(pages.map((page, at) => [page, data[at]]));
  }

  /** Gives each page its pattern. */
  fill(...pages: number[]): Promise<Contents> {
    return this.write(new Map(pages.map((page) => [page, this.pattern(page)])));
  }

  blank(...pages: number[]): Promise<Contents> {
    return this.write(new Map(pages.map((page) => [page, this.erased])));
  }

  /** Fills the pages that are writable and reads the rest, for a case that only needs to know what they hold. */
  async hold(...pages: number[]): Promise<Contents> {
    const barred = await this.read(pages.filter((page) => !this.space.isWritable(page)));
    return new Map([...barred, ...(await this.fill(...pages.filter((page) => !barred.has(page))))]);
  }

  /** Clears every bit of the pages that are blank, by the quickest program, so that an erase has work to do in all. */
  async soil(pages: readonly number[]): Promise<void> {
    const { chip } = this;
    const blank = [...(await this.read(pages))].filter(([, data]) => isErased(data));
    if (blank.length === 0) return;
    await chip.loadBuffer(1, filled(chip.geometry.pageSize, 0x00));
    for (const batch of inBatches(blank))
      await chip.run(batch.flatMap(([page]) => chip.frames.untilDone(chip.part.command("program", 1), { page })));
  }

  /** Writes what differs, and verifies it. */
  async write(contents: Contents): Promise<Contents> {
    this.space.require(...contents.keys());
    const known = new Map([...this.recentReads].filter(([page]) => contents.has(page)));
    const read = await this.read(
      [...contents.keys()].filter((page) => !known.has(page)),
      contents,
    );
    const stale = this.differences(contents, new Map([...known, ...read]));
    const wrong = await this.rewrite(contents, stale);
    if (wrong.length > 0) await this.workAround(contents, stale, wrong);
    return contents;
  }

  async expect(contents: Contents, complaint: Complaint): Promise<void> {
    const wrong = await this.compare(contents);
    if (wrong.length > 0) throw new Failure(complaint(wrong[0].page), this.evidenceOf(wrong));
  }

  expectErased(pages: number[], complaint: Complaint): Promise<void> {
    return this.expect(new Map(pages.map((page) => [page, this.erased])), complaint);
  }

  evidenceOf(wrong: WrongPage[]): Evidence {
    const [{ page, actual, expected }] = wrong;
    const { detail, place, hexDiff } = describeBytes(actual, expected);
    const failingBits = tallyFailingBits(wrong, this.chip.geometry);
    const notes = [
      detail,
      this.recognise(page, actual),
      wrong.length > 1 && describeGrouping(failingBits, wrong.length),
    ];
    return { detail: notes.filter(Boolean).join("; "), place: `page ${page}, ${place}`, hexDiff, failingBits };
  }

  /** The reads since the chip was last told to change anything. Set-up trusts them; a check never does. */
  private get recentReads(): Contents {
    if (this.recent.era !== this.chip.era) this.recent = { era: this.chip.era, contents: new Map() };
    return this.recent.contents;
  }

  private recognise(page: number, actual: Uint8Array): string | undefined {
    if (isErased(actual)) return "the page is erased";
    const start = actual.subarray(0, 8);
    for (let other = 0; other < this.chip.geometry.pages; other++) {
      if (!sameBytes(this.paintPattern(other, new Uint8Array(start.length)), start)) continue;
      return other === page ? undefined : `that is the data of page ${other}`;
    }
    return undefined;
  }

  private async compare(contents: Contents): Promise<WrongPage[]> {
    return this.differences(contents, await this.read([...contents.keys()], contents));
  }

  private differences(contents: Contents, read: Contents): WrongPage[] {
    return [...contents]
      .map(([page, expected]) => ({ page, expected, actual: read.get(page) ?? this.erased }))
      .filter(({ actual, expected }) => !sameBytes(actual, expected));
  }

  /** Returns the pages that are wrong afterwards. All are checked, since a write may land on the wrong page. */
  private async rewrite(contents: Contents, wrong: WrongPage[]): Promise<WrongPage[]> {
    if (wrong.length === 0) return wrong;
    for (const batch of inBatches(wrong))
      await this.chip.runLater(batch.flatMap(({ page, expected }) => this.writers[0].steps(page, expected)));
    return this.compare(contents);
  }

  /** Tries the other ways to read and write, so that one broken command does not take every case down with it. */
  private async workAround(contents: Contents, written: WrongPage[], wrong: WrongPage[]): Promise<void> {
    const [readers, writers] = [this.readers, this.writers];
    const how = `written with ${describeRoute(writers[0])} and read with ${describeRoute(readers[0])}`;
    const failure = new SetUpFailure(`Page ${wrong[0].page} does not hold the data ${how}`, {
      ...this.evidenceOf(wrong),
      breaks: HOLDS_DATA,
    });
    const repeats = (pages: WrongPage[]): boolean =>
      pages.length > 0 && this.evidenceOf(pages).place === failure.evidence.place;
    let again = await this.rewrite(contents, wrong);
    if (!repeats(again) && !this.chip.guard.capabilities.checkedLink) {
      // Pages that harm each other go wrong again only when they are written together again.
      again = await this.rewrite(contents, written);
      if (!repeats(again)) throw new Unrepeatable(failure);
      again = await this.rewrite(contents, again);
    }
    if (again.length === 0) return void this.mishaps.push(failure);
    for (const writer of writers) {
      for (const reader of readers) {
        this.readers = [reader, ...readers.filter((other) => other !== reader)];
        this.writers = [writer, ...writers.filter((other) => other !== writer)];
        const isNew = reader !== readers[0] || writer !== writers[0];
        if (isNew && (await this.rewrite(contents, await this.compare(contents))).length === 0)
          return void this.mishaps.push(failure);
      }
    }
    [this.readers, this.writers] = [readers, writers];
    for (const { page } of wrong) this.space.barPage(page);
    throw failure;
  }
}
