/** A user who has asked for nothing for this long has finished. */
const LINGER_MS = 1000;

/**
 * Lets the sockets use the board one at a time. They share WP, RESET and the supply, so a turn is not one batch but
 * lasts until its socket falls quiet: one chip's power cycle must not come in the middle of another chip's case.
 */
export class Turns {
  private holder?: object;
  private working = false;
  private lapse?: NodeJS.Timeout;
  private readonly waiting: { user: object; start: () => void }[] = [];

  constructor(private readonly lingerMs = LINGER_MS) {}

  async take<T>(user: object, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.waiting.push({ user, start });
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.working = false;
      this.lapse = setTimeout(() => this.leave(user), this.lingerMs);
      this.admit();
    }
  }

  /** Ends a user's turn without waiting for it to lapse. */
  leave(user: object): void {
    if (this.holder !== user || this.working) return;
    clearTimeout(this.lapse);
    this.holder = undefined;
    this.admit();
  }

  private admit(): void {
    const next = this.waiting.findIndex(({ user }) => user === (this.holder ?? user));
    if (this.working || next < 0) return;
    const [{ user, start }] = this.waiting.splice(next, 1);
    clearTimeout(this.lapse);
    this.holder = user;
    this.working = true;
    start();
  }
}
