import { bitsOf, pagesOf, type Extent, type Geometry, type Sector } from "../../specs/geometry";
import { skipUnless } from "./outcomes";

export interface Walk {
  base: number;
  /** The base with one address bit flipped, for each bit that leads to a writable page. */
  steps: { bit: number; page: number }[];
  /** Skips the case if some bit had no writable page, so that it does not claim what it could not try. */
  skipIfPartial(): void;
}

/** Three blocks: one to work in, and a neighbour on each side. */
const BLOCKS_NEEDED = 3;

/** Which pages the cases may use, on a chip that may have locked sectors and bad pages. */
export class Workspace {
  private readonly barredPages = new Set<number>();
  private readonly barredSectors = new Set<Sector>();

  constructor(private readonly geometry: Geometry) {}

  barSector(sector: Sector): void {
    this.barredSectors.add(sector);
  }

  barPage(page: number): void {
    this.barredPages.add(page);
  }

  isWritable(page: number): boolean {
    return !this.barredPages.has(page) && !this.barredSectors.has(this.geometry.sectorOf(page));
  }

  require(...pages: number[]): void {
    const barred = pages.find((page) => !this.isWritable(page));
    skipUnless(barred === undefined, `needs page ${barred}, which is locked, protected by WP or faulty`);
  }

  /** The writable sectors, last first: the cases work at the top of the array, clear of the two halves of sector 0. */
  get sectors(): Sector[] {
    return this.geometry.sectors.filter((sector) => !this.barredSectors.has(sector)).reverse();
  }

  /** The `index`th writable sector that has room to work in. */
  sector(index = 0): Sector {
    const sector = this.sectors.filter((it) => this.findBlock(it))[index];
    skipUnless(sector !== undefined, `needs ${index === 0 ? "a writable sector" : `${index + 1} writable sectors`}`);
    return sector;
  }

  /** A page inside a block of a writable sector. Its block and the blocks on each side are writable too. */
  page(sector = this.sector()): number {
    const block = this.findBlock(sector);
    skipUnless(block !== undefined, `needs three good blocks in sector ${sector.name}`);
    return block.firstPage + (block.pages >> 1) - 1;
  }

  /** Flips each page bit in an address layout's `mask` on its own, from the base where most bits can be tried. */
  walk(mask: number, usable: (page: number) => boolean = () => true): Walk {
    const bits = bitsOf(mask);
    const from = (base: number): Pick<Walk, "base" | "steps"> => ({
      base,
      steps: bits
        .map((bit) => ({ bit, page: base ^ (1 << (bit - this.geometry.pageShift)) }))
        .filter(({ page }) => page < this.geometry.pages && this.isWritable(page) && usable(page)),
    });
    let best = from(this.page());
    for (const sector of best.steps.length < bits.length ? this.sectors.filter((it) => this.findBlock(it)) : []) {
      const walk = from(this.page(sector));
      if (usable(walk.base) && walk.steps.length > best.steps.length) best = walk;
    }
    const untried = bits.filter((bit) => !best.steps.some((step) => step.bit === bit));
    const reason = `needs writable pages on both sides of address bit ${untried.join(", ")}; the other bits are good`;
    return { ...best, skipIfPartial: () => skipUnless(untried.length === 0, reason) };
  }

  private findBlock(sector: Sector): Extent | undefined {
    const { pagesPerBlock } = this.geometry;
    const span = BLOCKS_NEEDED * pagesPerBlock;
    // Away from the sector's ends, which the boundary cases use.
    const start = sector.pages >= 2 * span ? this.geometry.blockOf(sector.pages >> 2).firstPage : 0;
    for (let at = start; at + span <= sector.pages; at += pagesPerBlock) {
      const window = { firstPage: sector.firstPage + at, pages: span };
      if (this.barredPages.size === 0 || !pagesOf(window).some((page) => this.barredPages.has(page)))
        return { firstPage: window.firstPage + pagesPerBlock, pages: pagesPerBlock };
    }
    return undefined;
  }
}
