import { parseHex } from "./notation";
import type { LayoutName, PageFormatSpec, Spec } from "./schema";

export interface Extent {
  firstPage: number;
  pages: number;
}

export interface Sector extends Extent {
  name: string;
  /** Where the protection and lockdown registers keep this sector. Sectors 0a and 0b share a byte. */
  registerByte: number;
  registerMask: number;
}

export interface Address {
  page: number;
  byte: number;
}

/** Which of the 24 address bits play each role. */
export interface Layout {
  page: number;
  byte: number;
  dontCare: number;
  reserved: number;
}

export const lastPageOf = ({ firstPage, pages }: Extent): number => firstPage + pages - 1;

export const pagesOf = ({ firstPage, pages }: Extent): number[] =>
  Array.from({ length: pages }, (_, i) => firstPage + i);

export const contains = ({ firstPage, pages }: Extent, page: number): boolean =>
  page >= firstPage && page < firstPage + pages;

export const isMarked = (register: Uint8Array, sector: Sector): boolean =>
  (register[sector.registerByte] & sector.registerMask) !== 0;

export function listSectors(spec: Spec): Sector[] {
  let firstPage = 0;
  return spec.geometry.sectors.flatMap(({ name, pages, count = 1, registerMask = "FF" }) =>
    Array.from({ length: count }, (_, index) => {
      const registerByte = parseInt(name) + index;
      const sector = {
        name: index === 0 ? name : String(registerByte),
        firstPage,
        pages,
        registerByte,
        registerMask: parseHex(registerMask)[0],
      };
      firstPage += pages;
      return sector;
    }),
  );
}

export function parseLayout(text: string): Layout {
  const letters = [...text.replaceAll(" ", "")];
  const mask = (role: string): number => letters.reduce((bits, letter) => (bits << 1) | Number(letter === role), 0);
  return { page: mask("P"), byte: mask("B"), dontCare: mask("x"), reserved: mask("r") };
}

/** The positions of a mask's set bits, lowest first. */
export const bitsOf = (mask: number): number[] => [...Array(24).keys()].filter((bit) => mask & (1 << bit));

/** The array in one page size: its extents, and how an address goes into three bytes. */
export class Geometry {
  readonly pageSize: number;
  readonly pages: number;
  readonly pagesPerBlock: number;
  readonly bytes: number;
  readonly sectors: Sector[];
  readonly pageShift: number;
  private readonly layouts: Record<string, Layout>;

  constructor(
    spec: Spec,
    format: PageFormatSpec,
    readonly binary: boolean,
  ) {
    this.pageSize = format.bytes;
    this.pages = spec.geometry.pages;
    this.pagesPerBlock = spec.geometry.pagesPerBlock;
    this.bytes = this.pages * this.pageSize;
    this.sectors = listSectors(spec);
    this.layouts = Object.fromEntries(Object.entries(format.layouts).map(([name, text]) => [name, parseLayout(text)]));
    this.pageShift = bitsOf(this.layouts["page-byte"].page)[0];
  }

  /** The layout that addresses `page`. The two halves of sector 0 are told apart by their block bits. */
  layout(name: LayoutName, page = this.pages - 1): Layout {
    return this.layouts[name === "sector" && this.sectorOf(page).registerMask !== 0xff ? "block" : name];
  }

  encode(name: LayoutName, page: number, byte: number, dontCareBits = 0): number {
    const layout = this.layout(name, page);
    return ((page << this.pageShift) & layout.page) | (byte & layout.byte) | (dontCareBits & layout.dontCare);
  }

  decode(name: LayoutName, bits: number): Address {
    const layout = this.layout(name, ((bits & this.layouts[name].page) >> this.pageShift) % this.pages);
    return { page: ((bits & layout.page) >> this.pageShift) % this.pages, byte: bits & layout.byte };
  }

  sectorOf(page: number): Sector {
    return this.sectors.find((sector) => contains(sector, page)) ?? this.sectors[this.sectors.length - 1];
  }

  blockOf(page: number): Extent {
    return { firstPage: page - (page % this.pagesPerBlock), pages: this.pagesPerBlock };
  }

  /** The bytes of `page` within an image of the whole array. */
  pageIn(image: Uint8Array, page: number): Uint8Array {
    return image.subarray(page * this.pageSize, (page + 1) * this.pageSize);
  }
}
