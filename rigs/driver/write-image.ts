/** Makes pages hold an image in the least chip time. */
import type { Command } from "../../specs/command";
import { pagesOf, type Extent } from "../../specs/geometry";
import type { Operation } from "../../specs/schema";
import { isErased, sameBytes } from "../bytes";
import type { Step } from "../rig";
import { inBatches, type Driver } from "./driver";

interface Job {
  operation: Operation;
  page: number;
}

/** Whole images of the array. Without `current`, every page is taken to hold other data. */
export interface Images {
  wanted: Uint8Array;
  current?: Uint8Array;
}

function planBlock({ part, geometry }: Driver, block: Extent, { wanted, current }: Images): Job[] {
  const pages = pagesOf(block);
  const differing = current
    ? pages.filter((page) => !sameBytes(geometry.pageIn(wanted, page), geometry.pageIn(current, page)))
    : pages;
  if (differing.length === 0) return [];
  const withData = pages.filter((page) => !isErased(geometry.pageIn(wanted, page)));
  const operationFor = (page: number): Operation => {
    if (!withData.includes(page)) return "page-erase";
    return current && isErased(geometry.pageIn(current, page)) ? "program" : "erase-program";
  };
  const byPage = differing.map((page): Job => ({ operation: operationFor(page), page }));
  const byBlock: Job[] = [
    { operation: "block-erase", page: block.firstPage },
    ...withData.map((page): Job => ({ operation: "program", page })),
  ];
  const cost = (jobs: Job[]): number =>
    jobs.reduce((us, { operation }) => us + part.busyDuration(part.command(operation)).typicalUs, 0);
  return cost(byBlock) < cost(byPage) ? byBlock : byPage;
}

/** Loads each buffer while the chip is still busy with the job before. */
function stepsFor({ part, geometry, frames }: Driver, jobs: Job[], wanted: Uint8Array): Step[] {
  const steps: Step[] = [];
  let running: Command | undefined;
  const finish = (): void => {
    if (running) steps.push(frames.waitFor(running));
    running = undefined;
  };
  for (const { operation, page } of jobs) {
    const buffer = part.buffers.find((number) => number !== running?.buffer) ?? 1;
    const command = part.find(operation, buffer) ?? part.command(operation);
    if (command.buffer) {
      if (running && !part.allowsWhileBusy(running, part.command("buffer-write", buffer))) finish();
      steps.push(...frames.loadBuffer(buffer, geometry.pageIn(wanted, page)));
    }
    finish();
    steps.push(frames.of(command, { page }));
    running = command;
  }
  finish();
  return steps;
}

/** Changes only what differs within `extents`, which are whole blocks. It does not verify. */
export async function writeImage(driver: Driver, extents: Extent[], images: Images, task: string): Promise<void> {
  const { geometry } = driver;
  const blocks = extents.flatMap(pagesOf).filter((page) => page % geometry.pagesPerBlock === 0);
  const jobs = blocks.flatMap((page) => planBlock(driver, geometry.blockOf(page), images));
  let done = 0;
  for (const batch of inBatches(jobs)) {
    await driver.run(stepsFor(driver, batch, images.wanted));
    driver.options.onProgress?.(task, (done += batch.length), jobs.length);
  }
}
