import { InputError } from "../common/errors.ts";
import { type Clock, dayOfDecimalYear, timeOfDay } from "./clock.ts";

/** A time that a user typed, on the series' clock. `flag` names the option in errors. */
export function parseTime(text: string | number, clock: Clock, flag: string): number {
  const value = Number(text);
  const isYear = clock.originYear !== null && value >= 1500 && value < 2200;
  if (Number.isFinite(value) && !isYear) return value;
  const time = timeOfDay(clock, isYear ? dayOfDecimalYear(value) : Date.parse(String(text)) / 86_400_000);
  if (time !== null && Number.isFinite(time)) return time;
  throw new InputError({
    code: "bad-time",
    problem: `${flag} "${text}" is not a time.`,
    remedy: "Write 2020-03-01.",
  });
}
