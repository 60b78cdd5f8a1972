import type { Command } from "../../../specs/command";
import type { Sector } from "../../../specs/geometry";
import { isMarked } from "../../../specs/geometry";
import { copyOf, learn, widen, within, wrongBits, type Bounds, type Seen } from "./bounds";
import type { Replay } from "./replay";

/** A sector that was written while it may have been locked or protected. */
interface Doubt {
  /** What it holds if it refused. */
  unchanged: Bounds;
  epoch: number;
  /** Bytes read back as written, other than 00h and FFh, which any old page is full of. */
  echoes: number;
  worked?: boolean;
}

/** Which sectors take writes. The twins obey unless a refusal is certain, and go back if a read shows that it came. */
export class Protection {
  /** Whether WP, if it is not recorded, may be low. */
  wpMayBeLow: boolean;
  /** What the status last said of protection, since the settings last changed. */
  shownOn?: boolean;
  /** Counts the changes of the settings. */
  private epoch = 0;
  private readonly refusing = new Map<string, boolean>();
  private readonly doubts = new Map<string, Doubt>();
  private readonly refusesByRegisters: (command: Command, page: number) => boolean;

  constructor(private readonly replay: Replay) {
    const { low, high } = replay.twins;
    this.wpMayBeLow = !replay.setup.wpIsKnown;
    this.refusesByRegisters = low.refuses.bind(low);
    low.refuses = high.refuses = (command, page) =>
      this.refusesByRegisters(command, page) || this.refusing.get(low.geometry.sectorOf(page).name) === true;
  }

  settingsChanged(): void {
    this.epoch++;
    this.refusing.clear();
    this.shownOn = undefined;
  }

  forget(): void {
    const { twins, setup } = this.replay;
    this.settingsChanged();
    this.doubts.clear();
    this.wpMayBeLow = !setup.wpIsKnown;
    twins.low.registers.softwareProtection = false;
    twins.high.registers.softwareProtection = true;
  }

  inDoubt(page: number): boolean {
    return this.doubts.has(this.replay.twins.geometry.sectorOf(page).name);
  }

  /** Call before the twins change `sector`. */
  beforeWrite(sector: Sector): void {
    const cells = this.replay.twins.cells(sector);
    const earlier = this.doubts.get(sector.name);
    if (earlier?.epoch === this.epoch) return;
    if (earlier) widen(cells, earlier.unchanged);
    this.doubts.delete(sector.name);
    if (this.refusing.has(sector.name) || !(this.mayBeProtected(sector) || this.mayBeLocked(sector))) return;
    this.doubts.set(sector.name, { unchanged: copyOf(cells), epoch: this.epoch, echoes: 0 });
  }

  /** The chip stayed busy for long over a write to `sector`. That settles it, unless protection is known to be on. */
  worked(sector: Sector): void {
    const doubt = this.doubts.get(sector.name);
    if (doubt) doubt.worked = true;
    if (!this.isSuspect(sector)) this.settle(sector, false);
  }

  /** Decides from bytes read out of `page` whether its sector took its writes. */
  weigh(command: Command, page: number, byte: number, seen: Seen): void {
    if (this.doubts.size === 0) return;
    const { twins, part } = this.replay;
    const sector = twins.geometry.sectorOf(page);
    const doubt = this.doubts.get(sector.name);
    if (!doubt) return;
    if (doubt.epoch === this.epoch) {
      // The registers may have been read since.
      if (!this.mayBeProtected(sector) && !this.mayBeLocked(sector)) return this.settle(sector, false);
      if (this.refusesByRegisters(command, page)) return this.settle(sector, true);
    }
    const { length } = seen.bytes;
    const written = within(twins.page(page), byte, length);
    const unchanged = within(doubt.unchanged, (page - sector.firstPage) * part.geometries[0].pageSize + byte, length);
    let misses = 0;
    for (let at = 0; at < length; at++) {
      if (wrongBits(unchanged, seen, at)) return this.settle(sector, false);
      const isNews = written.low[at] === written.high[at] && unchanged.low[at] !== unchanged.high[at];
      if (wrongBits(written, seen, at)) misses++;
      else if (isNews && seen.bytes[at] !== 0x00 && seen.bytes[at] !== 0xff) doubt.echoes++;
    }
    learn(unchanged, seen);
    // Old contents could be anything, but a near copy of what was written is a damaged write, unless a refusal was likely.
    if (misses > 0) this.settle(sector, misses > doubt.echoes || (!doubt.worked && this.isSuspect(sector)));
  }

  /** Protection is known to be on, and may cover `sector`. */
  private isSuspect(sector: Sector): boolean {
    return (this.shownOn || this.replay.twins.low.registers.protectionOn) && this.mayBeProtected(sector);
  }

  private mayBeProtected(sector: Sector): boolean {
    const { twins, part } = this.replay;
    const { registers } = twins.high;
    if (this.wpMayBeLow && sector.firstPage < (part.spec.geometry.pagesUnderWp ?? 0)) return true;
    return (this.wpMayBeLow || registers.protectionOn) && isMarked(registers.protection, sector);
  }

  private mayBeLocked(sector: Sector): boolean {
    return this.replay.twins.high.registers.isLocked(sector);
  }

  private settle(sector: Sector, refused: boolean): void {
    const { twins, log, status } = this.replay;
    const doubt = this.doubts.get(sector.name);
    if (!doubt) return;
    this.doubts.delete(sector.name);
    if (doubt.epoch === this.epoch) this.refusing.set(sector.name, refused);
    if (!refused) return;
    const cells = twins.cells(sector);
    cells.low.set(doubt.unchanged.low);
    cells.high.set(doubt.unchanged.high);
    status.flags.delete("epe");
    if (doubt.epoch === this.epoch && !this.mayBeProtected(sector)) twins.low.registers.lock(sector);
    const message = `Sector ${sector.name} did not take what was written to it. It is taken to be protected or locked.`;
    log.add("warnings", "write-refused", message);
  }
}
