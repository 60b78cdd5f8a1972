import { filled, inverted } from "../../rigs/bytes";
import type { BufferNumber } from "../../specs/command";
import { pagesOf } from "../../specs/geometry";
import type { Bench, Topic } from "../harness/case";
import { expectThat, SetUpFailure, skipUnless } from "../harness/outcomes";
import { readLength } from "../trials/reads";
import { endsOf } from "../trials/whole-chip";

const MARKER_BYTES = 8;

/** Writes a marker at byte 0 of a buffer, and reads on until it comes round again. */
async function measurePageSize(bench: Bench, buffer: BufferNumber): Promise<number | undefined> {
  const { chip, fresh } = bench;
  const { pageSize } = chip.geometry;
  const marker = fresh(MARKER_BYTES);
  await chip.loadBuffer(buffer, marker);
  const receive = readLength(bench, 4 * pageSize + 64);
  const byte = receive > 2 * pageSize ? 1 : Math.max(1, pageSize - (receive >> 1));
  const at = Buffer.from(await chip.send(chip.part.command("buffer-read", buffer), { byte, receive })).indexOf(marker);
  return at < 0 ? undefined : byte + at;
}

/** Asks more pages for the state that one could not store, so that the failure shows which of them share the defect. */
async function showExtent({ chip, array, space }: Bench, { evidence }: SetUpFailure, ends: number[]): Promise<void> {
  const [cell] = evidence.failingBits?.cells ?? [];
  if (!cell || evidence.failingBits?.byPage.length !== 1) return;
  const data = filled(chip.geometry.pageSize, cell.reads ? 0x00 : 0xff);
  const pages = [...pagesOf(chip.geometry.blockOf(cell.page)), ...ends].filter((page) => space.isWritable(page));
  await array.write(new Map(pages.map((page) => [page, data])));
}

export const geometry: Topic = ({ check, part, geometry: { pageSize, pages, binary } }) => {
  check("geometry/page-size", {
    title: `A buffer wraps after ${pageSize} bytes, as the status says`,
    covers: ["geometry", "status/binaryPages"],
    async run(bench) {
      const sizes: (number | undefined)[] = [];
      for (const buffer of part.buffers) sizes.push(await measurePageSize(bench, buffer));
      const seen = sizes.find(Boolean);
      const detail = seen ? `the buffers wrap after ${seen}` : "no buffer was seen to wrap";
      expectThat(sizes.includes(pageSize), `The pages do not have ${pageSize} bytes`, detail);
      const showsBinary = await bench.chip.flag("binaryPages");
      expectThat(showsBinary === binary, `The status shows the other page size, though pages have ${pageSize} bytes`);
    },
  });

  check("geometry/every-column", {
    title: "In every sector, every column of cells stores both states",
    covers: ["rule/cells-hold-data", "geometry"],
    async run(bench) {
      const { array, space } = bench;
      const { sectors } = space;
      skipUnless(sectors.length > 0, "needs a writable sector");
      const pages = endsOf(sectors).filter((page) => space.isWritable(page));
      try {
        await array.write(new Map(pages.map((page) => [page, inverted(array.pattern(page))])));
        await array.fill(...pages);
      } catch (error) {
        if (error instanceof SetUpFailure) await showExtent(bench, error, pages);
        throw error;
      }
    },
  });

  check("geometry/capacity", {
    title: `All ${pages} pages are there: pages one address bit apart hold different data`,
    covers: ["geometry", "rule/cells-hold-data"],
    async run({ chip, array, space }) {
      const walk = space.walk(chip.geometry.layout("page").page);
      await array.fill(walk.base, ...walk.steps.map(({ page }) => page));
      walk.skipIfPartial();
    },
  });
};
