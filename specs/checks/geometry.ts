import { bitsOf, listSectors, parseLayout } from "../geometry";
import type { Problem } from "../input/validate";
import type { LayoutName, Spec } from "../schema";

function* sectorsTile(spec: Spec): Iterable<Problem> {
  const { pages, pagesPerBlock } = spec.geometry;
  const sectors = listSectors(spec);
  const total = sectors.reduce((sum, sector) => sum + sector.pages, 0);
  if (total !== pages)
    yield { path: "/geometry/sectors", cause: `add up to ${total} pages, but the array has ${pages}` };
  for (const [index, sector] of spec.geometry.sectors.entries()) {
    if (sector.pages % pagesPerBlock === 0) continue;
    yield { path: `/geometry/sectors/${index}/pages`, cause: `is not a whole number of ${pagesPerBlock}-page blocks` };
  }
  if (spec.registers && sectors.some(({ registerByte }) => registerByte >= (spec.registers?.sectorBytes ?? 0))) {
    yield { path: "/registers/sectorBytes", cause: "leaves a sector without a byte" };
  }
}

function* layoutsFit({ geometry }: Spec): Iterable<Problem> {
  const largestSector = Math.max(...geometry.sectors.map((sector) => sector.pages));
  const pagesPerUnit = {
    "page-byte": 1,
    page: 1,
    block: geometry.pagesPerBlock,
    sector: largestSector,
    buffer: geometry.pages,
  };
  for (const format of ["standard", "binary"] as const) {
    const { bytes = 0, layouts = {} } = geometry[format] ?? {};
    const byteBits = Math.ceil(Math.log2(bytes));
    for (const [name, text] of Object.entries<string>(layouts)) {
      const path = `/geometry/${format}/layouts/${name}`;
      const width = text.replaceAll(" ", "").length;
      const { page, byte } = parseLayout(text);
      const pageMask = (geometry.pages - pagesPerUnit[name as LayoutName]) << byteBits;
      const byteMask = name === "page-byte" || name === "buffer" ? (1 << byteBits) - 1 : 0;
      if (width !== 24) yield { path, cause: `has ${width} bits, not 24` };
      else if (page !== pageMask)
        yield { path, cause: `needs P in ${describeBits(pageMask)}, not ${describeBits(page)}` };
      else if (byte !== byteMask)
        yield { path, cause: `needs B in ${describeBits(byteMask)}, not ${describeBits(byte)}` };
    }
  }
}

function describeBits(mask: number): string {
  const bits = bitsOf(mask);
  return bits.length ? `${bits.length} bits from ${bits.at(-1)} to ${bits[0]}` : "no bit";
}

function* sectorsDiffer(spec: Spec): Iterable<Problem> {
  const sectors = listSectors(spec);
  const names = new Set<string>();
  const usedBits = new Map<number, number>();
  for (const { name, registerByte, registerMask } of sectors) {
    const used = usedBits.get(registerByte) ?? 0;
    if (names.has(name)) yield { path: "/geometry/sectors", cause: `name sector ${name} twice` };
    else if (spec.registers && (used & registerMask || !registerMask)) {
      yield { path: "/geometry/sectors", cause: `give sector ${name} no register bits of its own` };
    }
    names.add(name);
    usedBits.set(registerByte, used | registerMask);
  }
}

function* pageSizesAgree({ geometry: { standard, binary }, status }: Spec): Iterable<Problem> {
  if (!binary) return;
  if (binary.bytes >= standard.bytes || !Number.isInteger(Math.log2(binary.bytes))) {
    yield { path: "/geometry/binary/bytes", cause: `must be a power of two below ${standard.bytes}` };
  }
  if (standard.layouts.sector && !binary.layouts.sector) {
    yield { path: "/geometry/binary/layouts/sector", cause: "is missing" };
  }
  if (!status.binaryPages) yield { path: "/status/binaryPages", cause: "is missing: two page sizes need it" };
}

export const geometryChecks = [sectorsTile, sectorsDiffer, layoutsFit, pageSizesAgree];
