/** Each address bit of each command, and the bits that a command should ignore. */
import { ADDRESS_BYTES, addressBits, type Command } from "../../../specs/command";
import { bitsOf, type Geometry } from "../../../specs/geometry";
import type { Part } from "../../../specs/part";
import type { Die } from "../../emulator/die";
import { commandFault, type Fault } from "../fault";
import { garbled, matches, serve, wrap, type Which } from "../hooks";

type Field = "page" | "byte";

function misdecode(die: Die, which: Which, change: (bits: number) => number): void {
  wrap(die.decoder, "request", (request, command, header, mode) => {
    if (!command.address || !matches(which, command)) return request(command, header, mode);
    const bits = change(addressBits(command, header));
    const changed = header.slice();
    changed.set([bits >> 16, bits >> 8, bits], command.bytes.length);
    return request(command, changed, mode);
  });
}

/** The mask of a field's bit in the page size in use. The binary page size lacks the top byte bit. */
function maskOf({ pageShift }: Geometry, field: Field, bit: number): number {
  return field === "page" ? 1 << (pageShift + bit) : (1 << bit) & ((1 << pageShift) - 1);
}

/** The bits of a field that make a difference to what a command does, numbered as the datasheet does. */
function significantBits(part: Part, { address, operation }: Command, field: Field): number[] {
  if (!address) return [];
  const [geometry] = part.geometries;
  const layout = geometry.layout(operation === "lockdown" ? "sector" : address);
  if (field === "page") return bitsOf(layout.page >> geometry.pageShift);
  return operation === "rewrite" && !part.hasRule("read-modify-write") ? [] : bitsOf(layout.byte);
}

function* fieldFaults(part: Part, command: Command, field: Field): Iterable<Fault> {
  const bits = significantBits(part, command, field);
  const fault = (what: string, does: string, bit: number, change: (bits: number, mask: number) => number): Fault =>
    commandFault(
      command,
      `address/${field}-${what}`,
      does,
      (die) => misdecode(die, command, (sent) => change(sent, maskOf(die.geometry, field, bit))),
      field === "byte" && bit === bits.at(-1) ? { pageFormat: "standard" } : {},
    );
  for (const bit of bits) {
    yield fault(`bit-${bit}-low`, `takes ${field} address bit ${bit} as 0`, bit, (sent, mask) => sent & ~mask);
  }
  if (bits.length < 3) return;
  const [lowest, middle] = [bits[0], bits[(bits.length >> 1) - 1]];
  yield fault("bit-high", `takes its lowest ${field} address bit as 1`, lowest, (sent, mask) => sent | mask);
  yield fault("bits-crossed", `swaps two neighbouring ${field} address bits`, middle, (sent, mask) =>
    Boolean(sent & mask) === Boolean(sent & (mask << 1)) ? sent : sent ^ (mask * 3),
  );
}

/** A 1 in the highest or the lowest don't-care bit sends the command to the wrong place. */
function* dontCareFaults(part: Part, command: Command): Iterable<Fault> {
  const { address } = command;
  if (!address || command.operation === "lockdown" || !part.geometries[0].layout(address).dontCare) return;
  for (const [end, index] of Object.entries({ highest: -1, lowest: 0 })) {
    const inject = (die: Die): void =>
      misdecode(die, command, (sent) => {
        const { dontCare, page, byte } = die.geometry.layout(address);
        const [victim] = bitsOf(page || byte);
        return sent & dontCare & (1 << (bitsOf(dontCare).at(index) ?? 0)) ? sent ^ (1 << victim) : sent;
      });
    const does = `goes astray if its ${end} don't-care bit is 1`;
    yield commandFault(command, `address/${end}-dont-care`, does, inject, { breaks: ["rule/dont-care-bits"] });
  }
}

function dummyFault(command: Command): Fault {
  const inject = (die: Die): void => {
    let upset = false;
    wrap(die.decoder, "request", (request, sent, header, mode) => {
      const dummiesAt = sent.bytes.length + (sent.address ? ADDRESS_BYTES : 0);
      upset = header.subarray(dummiesAt, sent.headerLength).some((byte) => byte !== 0);
      return request(sent, header, mode);
    });
    serve(die, command, (open, request) => (upset ? garbled(open(request), (byte) => ~byte) : open(request)));
  };
  const does = "gives wrong data unless its dummy bytes are 00h";
  return commandFault(command, "address/dummy-bytes-matter", does, inject, { breaks: ["rule/dont-care-bits"] });
}

export function* addressFaults(part: Part): Iterable<Fault> {
  for (const command of part.commands) {
    yield* fieldFaults(part, command, "page");
    yield* fieldFaults(part, command, "byte");
    yield* dontCareFaults(part, command);
    if (command.dummyBytes > 0) yield dummyFault(command);
  }
  const inArray = (command: Command): boolean => command.address !== "buffer";
  for (const bit of significantBits(part, part.command("page-read"), "page")) {
    yield {
      name: `address/page-bit-${bit}-open`,
      description: `Every command takes page address bit ${bit} as 0, so pages come in identical pairs.`,
      breaks: ["geometry"],
      inject: (die) => misdecode(die, inArray, (sent) => sent & ~maskOf(die.geometry, "page", bit)),
    };
  }
}
