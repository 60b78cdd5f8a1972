import { formatUs, hexByte } from "../../specs/notation";
import { joined } from "../bytes";
import type { ByteLink } from "../link/byte-link";
import { hostNowUs } from "../link/host-time";
import { NO_DATA, RigError } from "../rig";
import { ACK, NAK } from "./protocol";

/** How long a programmer may say nothing, beyond the time that its work takes. */
const SILENCE_US = 4e6;

/** One command and its reply. The programmer acted on it between `sentUs` and `arrivedUs`. */
export interface Exchange {
  readonly request: Uint8Array;
  readonly replyLength: number;
  /** A generous estimate of the time that the command needs on the link and the bus. */
  readonly workUs: number;
  sentUs: number;
  /** Infinity until the reply has come. */
  arrivedUs: number;
  reply: Uint8Array;
  onReply?: () => void;
}

/** Keeps as many commands in flight as the programmer's buffer holds, and pairs the replies with them. */
export class Pipeline {
  private readonly unsent: Exchange[] = [];
  private readonly inFlight: Exchange[] = [];
  private bytesInFlight = 0;

  constructor(
    private readonly link: ByteLink,
    private readonly bufferBytes: number,
  ) {}

  get hasUnreadReply(): boolean {
    return this.link.available > 0;
  }

  /** Nothing is sent until the next `settle`, so that commands share a packet. */
  queue(request: Uint8Array, replyLength: number, workUs = 0): Exchange {
    const exchange = { request, replyLength, workUs, sentUs: 0, arrivedUs: Infinity, reply: NO_DATA };
    this.unsent.push(exchange);
    return exchange;
  }

  /** Sends and receives until `exchange`, by default the last one queued, has its reply. */
  async settle(exchange = this.unsent.at(-1) ?? this.inFlight.at(-1)): Promise<void> {
    while (exchange?.arrivedUs === Infinity) {
      this.sendWhatFits();
      await this.receive(this.inFlight[0]);
    }
  }

  async ask(request: Uint8Array, replyLength: number): Promise<Exchange> {
    const exchange = this.queue(request, replyLength);
    await this.settle(exchange);
    return exchange;
  }

  private sendWhatFits(): void {
    if (this.inFlight.length === 0 && this.link.available > 0) throw this.fault("sent more than it was asked for");
    const requests: Uint8Array[] = [];
    const sentUs = hostNowUs();
    for (const exchange of this.unsent) {
      // A command longer than the buffer goes alone: an idle programmer takes it as fast as it comes.
      if (this.bytesInFlight > 0 && this.bytesInFlight + exchange.request.length > this.bufferBytes) break;
      exchange.sentUs = sentUs;
      this.bytesInFlight += exchange.request.length;
      this.inFlight.push(exchange);
      requests.push(exchange.request);
    }
    this.unsent.splice(0, requests.length);
    if (requests.length > 0) this.link.write(joined(requests));
  }

  private async receive(exchange: Exchange): Promise<void> {
    const [answer] = await this.read(1, exchange);
    if (answer !== ACK) {
      const command = `command ${hexByte(exchange.request[0])}`;
      throw this.fault(answer === NAK ? `refused ${command}` : `answered ${command} with ${hexByte(answer)}`);
    }
    if (exchange.replyLength > 0) exchange.reply = await this.read(exchange.replyLength, exchange);
    exchange.arrivedUs = this.link.arrivedUs;
    this.inFlight.shift();
    this.bytesInFlight -= exchange.request.length;
    exchange.onReply?.();
  }

  private async read(length: number, { workUs }: Exchange): Promise<Uint8Array> {
    const bytes = await this.link.read(length, (SILENCE_US + workUs) / 1000);
    if (!bytes) throw this.fault(`said nothing for ${formatUs(SILENCE_US + workUs)}`);
    return bytes;
  }

  private fault(what: string): RigError {
    return new RigError(`The programmer on ${this.link.name} ${what}. Check its cable, and the baud rate.`);
  }
}
