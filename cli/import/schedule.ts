// Turns a schedule trigger's recurrence into a `schedule` that fires at the same instants.
import { WINDOWS_TO_IANA_MAP } from "windows-iana";
import { ianaZone } from "../../components/internal";
import type { Properties } from "../../offline/azure/wire";
import { fromWallClock, HOUR, MINUTE, SECOND, zoneOffset } from "../../support/time";
import { toCron } from "./cron";
import type { JsonReader } from "./reader";

/** A time that ends in "Z", "+02:00" or "-0500". */
const TIME_WITH_OFFSET = /T.*(z|[+-]\d\d:?\d\d)$/i;

/** The `schedule` and `enabled` args of a trigger, or `undefined` if no cron line fires at the same instants. */
export function importSchedule(recurrence: JsonReader): Properties | undefined {
  const frequency = recurrence.text("frequency")?.toLowerCase() ?? "";
  const declaredZone = recurrence.text("timeZone") ?? "UTC";
  const startTime = recurrence.text("startTime") ?? "";
  const isZoneOverridden = /z$/i.test(startTime) && declaredZone !== "UTC";
  if (isZoneOverridden) {
    recurrence.warn(
      "timeZone",
      "import-behaves-differently",
      "A Z after startTime overrides timeZone, so the schedule is in UTC.",
    );
  }
  const recurrenceZone = isZoneOverridden ? "UTC" : declaredZone;
  // Data Factory keeps an interval of minutes or hours steady when the clocks change. A cron line does so only in UTC.
  const ignoresClockChanges = frequency === "minute" || frequency === "hour";
  const cronZone =
    ignoresClockChanges && WINDOWS_TO_IANA_MAP.some(({ windowsName }) => windowsName === recurrenceZone)
      ? "UTC"
      : recurrenceZone;

  const start = parseInstant(startTime, recurrenceZone);
  const end = parseInstant(recurrence.text("endTime") ?? "", recurrenceZone);
  const schedule = recurrence.child("schedule");
  const cron = toCron({
    frequency,
    interval: Number(recurrence.number("interval") ?? 1),
    schedule,
    start: toWallClock(start, cronZone),
    minuteShift: minutesAhead(recurrenceZone, cronZone, start || 0),
  });
  if (!cron) return undefined;

  // Without a schedule, the first run is at the start itself. A cron line has no seconds, so those are cut off.
  const runsAtStart = !schedule.hasKeys();
  if (runsAtStart && start % MINUTE >= SECOND) {
    recurrence.warn(
      "startTime",
      "import-behaves-differently",
      "The runs start on the minute, without the seconds of startTime.",
    );
  }
  const cronStart = runsAtStart ? start - (start % MINUTE) : start;

  if (Number.isNaN(end) && recurrence.take("endTime")) recurrence.drop("endTime", "is not a time");
  recurrence.reportUntaken();
  schedule.reportUntaken();
  return {
    schedule: {
      cron,
      timeZone: cronZone === "UTC" ? undefined : cronZone,
      startTime: formatIfInFuture(cronStart, cronZone),
      endTime: formatIfInFuture(end, cronZone),
    },
    enabled: end <= Date.now() ? false : undefined,
  };
}

/** The instant of an ISO 8601 time, or `NaN`. A time without an offset is read in the zone. */
function parseInstant(text: string, windowsZone: string): number {
  if (TIME_WITH_OFFSET.test(text)) return Date.parse(text);
  // Without the Z, Date.parse would read a time of day in this machine's zone.
  const wallClock = Date.parse(text.includes("T") ? `${text}Z` : text);
  return Number.isNaN(wallClock) ? wallClock : fromWallClock(wallClock, toIanaZone(windowsZone));
}

/** A date whose UTC fields show the zone's clock at the instant. `NaN` gives an invalid date. */
function toWallClock(instant: number, windowsZone: string): Date {
  const offset = instant ? zoneOffset(toIanaZone(windowsZone), instant) : 0;
  return new Date(instant + offset);
}

/** How many minutes one zone's clock is ahead of another's, apart from whole hours: 30 for India and UTC. */
function minutesAhead(windowsZone: string, baseZone: string, instant: number): number {
  const difference = zoneOffset(toIanaZone(windowsZone), instant) - zoneOffset(toIanaZone(baseZone), instant);
  return (difference % HOUR) / MINUTE;
}

/** The zone's time, as in "2030-01-01T06:30:00". A time in the past is left out of the args. */
function formatIfInFuture(instant: number, windowsZone: string): string | undefined {
  return instant > Date.now() ? toWallClock(instant, windowsZone).toISOString().slice(0, 19) : undefined;
}

/** A name that is not a Windows zone, such as the placeholder of a config value, counts as UTC. */
function toIanaZone(windowsZone: string): string {
  return ianaZone(WINDOWS_TO_IANA_MAP.some(({ windowsName }) => windowsName === windowsZone) ? windowsZone : "UTC");
}
