import { writeImage } from "../../rigs/driver/write-image";
import type { Geometry } from "../../specs/geometry";
import type { Bench, Topic } from "../harness/case";
import { skipUnless } from "../harness/outcomes";
import { expectImage } from "../trials/whole-chip";

type Paint = (bench: Bench, page: number, into: Uint8Array) => void;

/** Each bit differs from its neighbours in the byte and in the next page. */
const checkerboard =
  (first: number): Paint =>
  (_, page, into) =>
    void into.fill(page % 2 === 0 ? first : ~first);

const PATTERNS: Record<string, { title: string; paint: Paint }> = {
  checkerboard: { title: "a checkerboard", paint: checkerboard(0x55) },
  "inverse-checkerboard": { title: "the inverse checkerboard", paint: checkerboard(0xaa) },
  "address-unique": {
    title: "data that differs in every page",
    paint: ({ array }, page, into) => array.paintPattern(page, into),
  },
};

function imageOf(bench: Bench, geometry: Geometry, paint: Paint): Uint8Array {
  const image = new Uint8Array(geometry.bytes);
  for (let page = 0; page < geometry.pages; page++) paint(bench, page, geometry.pageIn(image, page));
  return image;
}

export const cells: Topic = ({ check, geometry }) => {
  for (const [name, { title, paint }] of Object.entries(PATTERNS)) {
    check(`cells/${name}`, {
      title: `Every cell of the array holds ${title}`,
      covers: ["rule/cells-hold-data", "geometry"],
      profile: "full",
      async run(bench) {
        const { sectors } = bench.space;
        skipUnless(sectors.length > 0, "needs a writable sector");
        const wanted = imageOf(bench, geometry, paint);

        await writeImage(bench.chip, sectors.toReversed(), { wanted }, `Writing ${title}`);

        const isTested = (page: number): boolean => sectors.includes(geometry.sectorOf(page));
        await expectImage(bench, wanted, (page) => `Page ${page} does not hold ${title}`, isTested);
        if (sectors.length < geometry.sectors.length)
          bench.observe("sectors tested", sectors.map((it) => it.name).join(", "));
      },
    });
  }
};
