/** Independent ways to read and to write a page, so that one broken command does not cost a chip its data. */
import type { Command } from "../../specs/command";
import type { Guard } from "../guard";
import type { Step } from "../rig";
import type { Frames } from "./frames";

export interface Route<Data> {
  commands: Command[];
  steps(page: number, data: Data): Step[];
}

/** Its data is what the page is expected to hold, if that is known. */
export type ReadRoute = Route<Uint8Array | undefined>;
export type WriteRoute = Route<Uint8Array>;

export const describeRoute = ({ commands }: { commands: Command[] }): string =>
  commands.map(({ label }) => label).join(" and ");

export function readRoutes(frames: Frames, guard: Guard): ReadRoute[] {
  const { part, geometry } = frames;
  const plain = [...part.all("page-read"), ...part.all("array-read")].filter((it) => it.lines === 1 && !it.legacy);
  const routes = plain.slice(0, 3).map((command): ReadRoute => ({
    commands: [command],
    steps: (page, expected) => frames.read(command, page, geometry.pageSize, expected),
  }));
  const [transfer, read] = [part.command("transfer", 1), part.command("buffer-read", 1)];
  const throughBuffer: ReadRoute = {
    commands: [transfer, read],
    steps: (page, expected) => [
      ...frames.untilDone(transfer, { page }),
      ...frames.read(read, 0, geometry.pageSize, expected),
    ],
  };
  return routes.length < 3 && !guard.objectionTo(transfer) ? [...routes, throughBuffer] : routes;
}

export function writeRoutes(frames: Frames): WriteRoute[] {
  const { part } = frames;
  const route = (...commands: Command[]): WriteRoute => ({
    commands,
    steps: (page, data) =>
      commands.flatMap((command) =>
        command.operation === "buffer-write"
          ? frames.loadBuffer(command.buffer ?? 1, data)
          : frames.untilDone(command, { page }),
      ),
  });
  const write = (buffer: 1 | 2): Command => part.command("buffer-write", buffer);
  return [
    ...part.buffers.map((buffer) => route(write(buffer), part.command("erase-program", buffer))),
    ...part.buffers.map((buffer) => route(part.command("page-erase"), write(buffer), part.command("program", buffer))),
  ];
}
