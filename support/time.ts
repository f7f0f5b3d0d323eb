// Every duration and every instant in the source is a number of milliseconds. Other units exist only at the edges:
// in messages, and in what Azure takes.
import { setTimeout as sleep } from "node:timers/promises";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** In the order of `Date.getUTCDay()`, and of cron. */
export const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

const UNITS: [spellings: RegExp, length: number][] = [
  [/^s(ec(ond)?s?)?$/, SECOND],
  [/^m(in(ute)?s?)?$/, MINUTE],
  [/^h((ou)?rs?)?$/, HOUR],
  [/^d(ays?)?$/, DAY],
  [/^w(eeks?)?$/, 7 * DAY],
];
/** .NET's form: "0.02:00:00", with or without the days. */
const TIME_SPAN = /^(?:(\d+)[.:])?(\d{1,2}):([0-5]?\d):([0-5]?\d)(?:\.0+)?$/;
/** ISO 8601's form, without years and months, which have no fixed length: "p1dt2h". */
const ISO_DURATION = /^p((?:\d+[wd])*)(?:t(.+))?$/;
/** Amounts with units: "1h 30min". */
const AMOUNTS_WITH_UNITS = /^(\d+(\.\d+)?\s*[a-z]+\s*)+$/;
/** "3 months" or "3mo", with the number in the first group; or "P3M", with it in the second. */
const MONTHS = /^(?:([1-9]\d*)\s*mo(?:nths?)?|P([1-9]\d*)M)$/i;

/** Reads a number of months, which have no fixed length: "3 months" or "P3M". */
export function parseMonths(typed: string): number | undefined {
  const match = MONTHS.exec(typed.trim());
  return match ? Number(match[1] ?? match[2]) : undefined;
}

/** Reads "90m", "1h 30min", "PT15M" or "0.02:00:00", rounded to whole seconds. */
export function parseDuration(typed: string): number | undefined {
  const text = typed.trim().toLowerCase();
  const timeSpan = TIME_SPAN.exec(text);
  if (timeSpan) {
    const [, days = 0, hours, minutes, seconds] = timeSpan;
    return Number(days) * DAY + Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND;
  }

  const iso = ISO_DURATION.exec(text);
  const terms = iso ? iso[1] + (iso[2] ?? "") : text;
  if (!AMOUNTS_WITH_UNITS.test(terms)) return undefined;
  let total = 0;
  for (const [, amount, unitName] of terms.matchAll(/([\d.]+)\s*([a-z]+)/g)) {
    const unit = UNITS.find(([spellings]) => spellings.test(unitName));
    if (!unit) return undefined;
    total += Number(amount) * unit[1];
  }
  return Number.isNaN(total) ? undefined : toSeconds(total) * SECOND;
}

/** A duration in whole seconds. */
export function toSeconds(duration: number): number {
  return Math.round(duration / SECOND);
}

const offsetFormats = new Map<string, Intl.DateTimeFormat>();

/** How far the clock of an IANA zone is ahead of UTC at an instant. */
export function zoneOffset(zone: string, instant: number): number {
  let format = offsetFormats.get(zone);
  if (!format) {
    format = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
    offsetFormats.set(zone, format);
  }
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(instant)) ?? [];
  const offset = Number(hours) * HOUR + Number(minutes) * MINUTE;
  return sign === "-" ? -offset : offset;
}

/**
 * The instant at which a zone's clock shows a time. `clock` holds that time as if it were in UTC. When the clocks
 * change, a time that comes twice gives the first instant, and a time that is skipped moves forward.
 */
export function fromWallClock(clock: number, zone: string): number {
  const withOldOffset = clock - zoneOffset(zone, clock - DAY);
  const withNewOffset = clock - zoneOffset(zone, clock + DAY);
  const showsClock = (instant: number): boolean => instant + zoneOffset(zone, instant) === clock;
  return showsClock(withOldOffset) || !showsClock(withNewOffset) ? withOldOffset : withNewOffset;
}

/** The same day and time in another month. If that month is too short, its last day is used. */
export function addMonths(instant: number, months: number): number {
  const date = new Date(instant);
  const day = date.getUTCDate();
  // Day 0 of a month is the last day of the month before it.
  date.setUTCMonth(date.getUTCMonth() + months + 1, 0);
  const lastDay = date.getUTCDate();
  date.setUTCDate(Math.min(day, lastDay));
  return date.getTime();
}

/** Waits for the duration, or until the signal is aborted. */
export function pause(duration: number, signal: AbortSignal): Promise<void> {
  return sleep(duration, undefined, { signal }).catch(() => undefined);
}

/** Waits until the condition holds or the time is up. */
export async function waitUntil(condition: () => boolean, timeout: number): Promise<void> {
  const deadline = Date.now() + timeout;
  while (!condition() && Date.now() < deadline) {
    await new Promise((resolve) => setTimeout(resolve, SECOND / 50));
  }
}
