// The helpers for a trigger's times: the code that each stands for, and the checks of its format and its options.
import { ifReadable } from "../../../support/errors";
import { DAY, parseDuration, parseMonths, toSeconds } from "../../../support/time";
import { quote, suggestChoice } from "../../../support/wording";
import { formatDateTime, formatParts, parseDateTime } from "../expressions/dateTime";
import { EvaluationError } from "../expressions/values";
import { literal } from "../expressions/parse";
import { hasMarker, type Helper, type Marker } from "../markers";
import type { Arg } from "../rules/arg";
import { readTimeZone, toWindowsZone } from "../timeZones";
import type { TimeOptions } from "./helpers";
import { intendedFormat } from "./timeFormat";

const TRIGGER_TIMES: Partial<Record<Helper, string>> = {
  scheduledTime: "trigger().scheduledTime",
  windowStart: "trigger().outputs.windowStartTime",
  windowEnd: "trigger().outputs.windowEndTime",
};
const OPTION_NAMES = ["timeZone", "offset"] satisfies (keyof TimeOptions)[];
/** The time that messages show in a format. No two of its fields are equal. */
const EXAMPLE_TIME = parseDateTime("2027-01-31T18:04:05.678Z");
/** The fields and the standard formats that write the time's zone, or say that it is UTC. */
const WRITES_ZONE = /^%?[zZ]|^'GMT'$/;

/** A helper's `offset`, as a number of the unit that Data Factory is to add. */
interface Offset {
  count: number;
  unit: "Second" | "Day" | "Month";
}

export function isTimeHelper(helper: Helper): boolean {
  return helper in TRIGGER_TIMES;
}

/** The code for a helper's time, before it is formatted. `checkTimeHelper` reports an option that is left out here. */
export function timeCode({ helper, options }: Marker): string {
  const zone = toWindowsZone(options.timeZone?.trim() ?? "UTC") ?? "UTC";
  const offset = parseOffset(options.offset ?? "");
  const inZone = (code: string): string => (zone === "UTC" ? code : `convertFromUtc(${code}, ${literal(zone)})`);

  const time = TRIGGER_TIMES[helper] as string;
  if (!offset?.count) return inZone(time);
  // Elapsed time is added in UTC. Days and months are added on the zone's clock, where a day may have 23 or 25 hours.
  if (offset.unit === "Second") return inZone(`addSeconds(${time}, ${offset.count})`);
  return `addToTime(${inZone(time)}, ${offset.count}, ${literal(offset.unit)})`;
}

export function parseOffset(text: string): Offset | undefined {
  const [, sign, amount] = /^\s*([+-]?)(.*)$/s.exec(text) as RegExpExecArray;
  const direction = sign === "-" ? -1 : 1;
  const months = parseMonths(amount);
  if (months) return { count: direction * months, unit: "Month" };
  const length = parseDuration(amount);
  if (length === undefined) return undefined;
  if (length % DAY === 0) return { count: (direction * length) / DAY, unit: "Day" };
  return { count: direction * toSeconds(length), unit: "Second" };
}

/** Checks the format and the options of `scheduledTime()`, `windowStart()` or `windowEnd()`. */
export function checkTimeHelper(marker: Marker, arg: Arg): void {
  const { helper, argument: format, options } = marker;
  for (const name of Object.keys(options).filter((key) => !OPTION_NAMES.includes(key as keyof TimeOptions))) {
    const problem = `gives ${helper}() the option ${quote(name)}, which it does not have.`;
    arg.report("unknown-argument", problem, suggestChoice(name, OPTION_NAMES));
  }
  if (options.offset !== undefined && !parseOffset(options.offset)) {
    const problem = `gives ${helper}() an offset that is not a duration.`;
    arg.report(
      "invalid-value",
      problem,
      'Use the form "-1d", "+90m" or "-1 month".',
      `It is ${quote(options.offset)}.`,
    );
  }
  const zone = options.timeZone === undefined ? "UTC" : readTimeZone(arg.withValue(options.timeZone));
  if (format && !hasMarker(format)) checkFormat(marker, zone === "UTC", arg);
}

function checkFormat({ helper, argument: format }: Marker, isUtc: boolean, arg: Arg): void {
  let parts: string[];
  try {
    parts = formatParts(format);
  } catch (error) {
    if (!(error instanceof EvaluationError)) throw error;
    return arg.report(
      "time-format-invalid",
      `has a ${helper}() that ${error.message}.`,
      undefined,
      `It is ${quote(format)}.`,
    );
  }
  if (!isUtc && parts.some((part) => WRITES_ZONE.test(part))) {
    const problem = `has a format for ${helper}() that marks the time as UTC, though it is in timeZone.`;
    arg.report("time-format-suspect", problem, 'Use a format with no zone, such as "yyyy-MM-ddTHH:mm:ss".');
  }
  warnOfMisreadFormat(format, `${helper}()`, arg);
}

/** Warns of a valid format in which .NET takes a word for fields, or does not know another language's field. */
export function warnOfMisreadFormat(format: string, user: string, arg: Arg): void {
  const intended = intendedFormat(format);
  const [result, intendedResult] = [format, intended].map((one) => ifReadable(() => formatDateTime(EXAMPLE_TIME, one)));
  if (result === undefined || intendedResult === undefined || result === intendedResult) return;
  arg.report(
    "time-format-suspect",
    `has a format for ${user} that .NET reads differently.`,
    undefined,
    `${quote(format)} gives ${quote(result)}. For ${quote(intendedResult)}, write ${quote(intended)}.`,
  );
}
