import { selector } from "../selector";
import { WRONG_PART } from "./attempt";
import type { Waiver } from "./plan";

export const dayOf = (date: Date): string =>
  [date.getFullYear(), date.getMonth() + 1, date.getDate()].map((part) => String(part).padStart(2, "0")).join("-");

/** A plan's waivers as they stand on one day. */
export class Waivers {
  private readonly matchers: ((id: string) => boolean)[];

  constructor(
    readonly all: Waiver[],
    private readonly today: string,
  ) {
    this.matchers = all.map(({ cases }) => selector(cases));
  }

  hasExpired({ expires }: Waiver): boolean {
    return expires < this.today;
  }

  /** Every waiver that names a failure, expired or not. */
  naming(id: string): Waiver[] {
    return id === WRONG_PART ? [] : this.all.filter((_, at) => this.matchers[at](id));
  }

  excuses(id: string): boolean {
    return this.naming(id).some((waiver) => !this.hasExpired(waiver));
  }
}
