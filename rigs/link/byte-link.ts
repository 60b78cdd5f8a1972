import type { Duplex } from "node:stream";
import { messageOf } from "../../specs/input/input-error";
import { RigError } from "../rig";
import { hostNowUs } from "./host-time";

/** A device that talks unasked must not fill the memory. */
const MAX_UNREAD_BYTES = 32 << 20;

/** A serial port or socket, read by counted bytes with a time limit on every read. */
export class ByteLink {
  /** When the last byte that `read` returned had arrived, on the host's clock. */
  arrivedUs = 0;
  private chunks: { bytes: Buffer; atUs: number }[] = [];
  private unread = 0;
  private failure?: string;
  private notify?: () => void;

  constructor(
    readonly name: string,
    private readonly stream: Duplex,
    private readonly release: () => Promise<void>,
  ) {
    stream.on("data", (bytes: Buffer) => {
      if (this.unread > MAX_UNREAD_BYTES) return;
      this.chunks.push({ bytes, atUs: hostNowUs() });
      this.unread += bytes.length;
      this.notify?.();
    });
    stream.on("error", (error) => this.fail(messageOf(error)));
    stream.on("end", () => this.fail("the other end closed the connection"));
    stream.on("close", () => this.fail("the connection closed"));
  }

  get available(): number {
    return this.unread;
  }

  write(bytes: Uint8Array): void {
    this.checkOpen();
    this.stream.write(bytes);
  }

  /** Resolves with `length` bytes, or with nothing if the link falls silent for `silenceMs` before they have come. */
  async read(length: number, silenceMs: number): Promise<Uint8Array | undefined> {
    while (this.unread < length) {
      this.checkOpen();
      if (!(await this.arrival(silenceMs))) return undefined;
    }
    const result = new Uint8Array(length);
    for (let at = 0; at < length;) {
      const chunk = this.chunks[0];
      const taken = chunk.bytes.copy(result, at);
      at += taken;
      this.arrivedUs = chunk.atUs;
      if (taken === chunk.bytes.length) this.chunks.shift();
      else chunk.bytes = chunk.bytes.subarray(taken);
    }
    this.unread -= length;
    return result;
  }

  discard(): void {
    this.chunks = [];
    this.unread = 0;
  }

  async close(): Promise<void> {
    this.fail("the connection is closed");
    await this.release();
  }

  private arrival(withinMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      // After a stall of the host, timers run before pending input is seen, so input gets one more turn.
      const timer = setTimeout(() => setImmediate(() => resolve(false)), withinMs);
      this.notify = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }

  private fail(cause: string): void {
    this.failure ??= cause;
    this.notify?.();
  }

  private checkOpen(): void {
    if (this.failure) throw new RigError(`Lost ${this.name}: ${this.failure}. Check the cable.`);
  }
}
