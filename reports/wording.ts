/** The record's facts in words, the same in every output. */
import { formatHz, formatUs } from "../specs/notation";
import type { CaseRecord, Measurement, RunRecord, TargetRecord } from "./record";

export const targetName = ({ part, pageSize }: TargetRecord): string => `${part}, ${pageSize}-byte pages`;

export const topicOf = ({ id }: Pick<CaseRecord, "id">): string => id.split("/")[0];

export const citation = (section: string): string => (/^\d/.test(section) ? `§${section}` : section);

export const rigName = ({ rig }: RunRecord): string => `${rig.name}${rig.emulated ? " (emulated chip)" : ""}`;

export function describeMeasurement({ unit, atLeast, atMost, limit, typical }: Measurement): {
  value: string;
  limit: string;
  typical: string;
} {
  const format = (value?: number): string =>
    value === undefined ? "none" : (unit === "Hz" ? formatHz : formatUs)(value);
  const [least, most] = [format(atLeast), format(atMost)];
  const open = unit === "Hz" ? least : `at least ${least}`;
  const bracket = least === most ? least : `${least} to ${most}`;
  return { value: atMost === undefined ? open : bracket, limit: format(limit), typical: format(typical) };
}
