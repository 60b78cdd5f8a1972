/** Identity, geometry and address layouts. */
import { listSectors } from "../../../specs/geometry";
import type { Part } from "../../../specs/part";
import type { Spec } from "../../../specs/schema";
import { added, breaks, compatible, pairUp, type Changes, type Judgement } from "./changes";

/** The manufacturer and two device bytes, which is all that many drivers read. */
export const shortId = ({ identity }: Spec): string | undefined => identity.jedecId?.slice(0, "1F 24 00".length);

export function compareIdentity(changes: Changes, { spec: a }: Part, { spec: b }: Part): void {
  const note = changes.in("identity", a.identity, b.identity);
  const judgement =
    shortId(a) === shortId(b)
      ? breaks("The first three bytes are the same, so only firmware that reads on is affected.")
      : breaks("Firmware that checks the ID does not know the chip.");
  note(
    "ID (9Fh)",
    a.identity.jedecId,
    b.identity.jedecId,
    a.identity.jedecId ? judgement : added("The chip has an ID."),
  );
  if (!a.identity.jedecId || !b.identity.jedecId) return;
  const after = ({ identity }: Spec): string => (identity.floatsAfter ? "floats" : "not stated");
  note("SO after the ID", after(a), after(b), compatible("Nothing is to be read there."));
}

const sectorMap = ({ geometry }: Spec): string =>
  `${geometry.sectors.map(({ pages, count = 1 }) => (count > 1 ? `${count} × ${pages}` : pages)).join(", ")} pages`;

export function compareGeometry(changes: Changes, partA: Part, partB: Part): void {
  const [a, b] = [partA.spec.geometry, partB.spec.geometry];
  const note = changes.in("geometry", a, b);
  const resized = breaks("Addresses and buffer lengths are wrong.");
  const samePages = a.standard.bytes === b.standard.bytes;
  note("Page size", a.standard.bytes, b.standard.bytes, resized);
  note(
    "Binary page size",
    a.binary?.bytes,
    b.binary?.bytes,
    a.binary ? resized : added("The page size can be a power of two."),
  );
  const shipped = (part: Part): string => (part.geometry().binary ? "binary" : "standard");
  note(
    "Page size as shipped",
    shipped(partA),
    shipped(partB),
    breaks("The two ordering codes ship in different page sizes."),
  );
  const larger = compatible("A's pages are all there, but a continuous read wraps later.");
  note(
    "Pages",
    a.pages,
    b.pages,
    samePages && b.pages > a.pages ? larger : breaks("The array is divided or ends differently."),
  );
  note("Pages in a block", a.pagesPerBlock, b.pagesPerBlock, breaks("Block Erase clears another range."));
  note(
    "Buffers",
    a.buffers,
    b.buffers,
    b.buffers > a.buffers ? added("There is a second buffer.") : breaks("Buffer 2 is gone."),
  );
  const sectorsB = listSectors(partB.spec);
  const kept = listSectors(partA.spec).every((sector, at) => sector.pages === sectorsB[at]?.pages);
  const moved = breaks("Sector Erase, protection and lockdown cover other pages.");
  note(
    "Sectors",
    sectorMap(partA.spec),
    sectorMap(partB.spec),
    kept ? compatible("A's sectors are all there.") : moved,
  );
  note("Pages always under WP", a.pagesUnderWp, b.pagesUnderWp, breaks("WP protects other pages."));
}

function judgeLayout(a?: string, b?: string): Judgement {
  if (a === undefined) return added("A layout for a new command.");
  if (b === undefined) return breaks("No command takes this layout.");
  const [rolesA, rolesB] = [a, b].map((layout) => [...layout.replaceAll(" ", "")]);
  const changed = rolesA.flatMap((role, at) => (role === rolesB[at] ? [] : role + rolesB[at]));
  const shifted = rolesA.lastIndexOf("P") !== rolesB.lastIndexOf("P");
  if (shifted || changed.some((pair) => /[PB].|.B/.test(pair))) return breaks("The page or the byte is in other bits.");
  if (changed.some((pair) => pair[0] === "x")) return breaks("Bits that were don't care must now be sent as 0.");
  return compatible("Only bits that A wants sent as 0 have another meaning.");
}

export function compareLayouts(changes: Changes, { spec: a }: Part, { spec: b }: Part): void {
  const note = changes.in("layouts", a.geometry, b.geometry);
  for (const size of ["standard", "binary"] as const) {
    const [formatA, formatB] = [a.geometry[size], b.geometry[size]];
    if (!formatA || !formatB) continue;
    for (const [name, inA, inB] of pairUp<string>(formatA.layouts, formatB.layouts)) {
      if (inA?.replaceAll(" ", "") !== inB?.replaceAll(" ", ""))
        note(`${name} address, ${size} pages`, inA, inB, judgeLayout(inA, inB));
    }
  }
}
