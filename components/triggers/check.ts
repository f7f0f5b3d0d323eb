import type * as pulumi from "@pulumi/pulumi";
import { DAY, duration, HOUR, MINUTE } from "../checks/duration";
import type { Place } from "../checks/place";
import { flag, integer, resourceId, text } from "../checks/scalars";
import { atMostOne, distinctIgnoringCase, type Fields, input, object, orElse } from "../checks/shapes";
import { type Read, record, refine, required, type Rule } from "../checks/shapes";
import { suggestChoice } from "../checks/suggest";
import { known } from "../inputs";
import { mapValues } from "../records";
import type { Job } from "../job/check";
import { splitRoot } from "../job/paths";
import type { ParameterArgs } from "../pipeline/args";
import { convert, guarded, isText, wrongType } from "../pipeline/parameters";
import { CONTAINER_NAME, CONTAINER_RULE } from "../storage/check";
import { runtimeText } from "../text/check";
import { allMarkers, hasMarker, type Helper } from "../text/markers";
import type { BlobCreatedArgs, ScheduleArgs, TriggerArgs, TumblingWindowArgs } from "./args";
import { cron } from "./cron";
import { timeZone } from "./timeZone";

/** A few runs from the past are what any new window trigger is for. */
const NOTABLE_BACKFILL = 10;
const SECONDS_IN = { Minute: MINUTE, Hour: HOUR, Month: (365.25 / 12) * DAY };

const KINDS: Record<string, { description: string; helpers: Helper[] }> = {
  schedule: { description: "a schedule", helpers: ["scheduledTime"] },
  tumblingWindow: { description: "a tumbling window", helpers: ["windowStart", "windowEnd", "scheduledTime"] },
  blobCreated: { description: "a blobCreated trigger", helpers: ["blobPath"] },
};

export interface WindowSize {
  frequency: keyof typeof SECONDS_IN;
  interval: number;
}

const windowSize: Rule<WindowSize> = refine(text, (typed, place) => {
  const months = /^(?:([1-9]\d*)\s*mo(?:nths?)?|P([1-9]\d*)M)$/i.exec(typed.trim());
  if (months) return { frequency: "Month", interval: Number(months[1] ?? months[2]) };
  const seconds = duration("5 minutes", "366 days")(place);
  if (seconds === undefined) return undefined;
  if (seconds % MINUTE !== 0) return place.error("is not a whole number of minutes.");
  const frequency = seconds % HOUR === 0 ? "Hour" : "Minute";
  return { frequency, interval: seconds / SECONDS_IN[frequency] };
});

const instant: Rule<string> = refine(text, (typed, place) => {
  const form = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)\s*(Z|[+-]\d\d:\d\d)?)?$/i;
  const [, date, clock = "00:00", offset = "Z"] = form.exec(typed.trim()) ?? [];
  const time = new Date(`${date}T${clock}${offset.toUpperCase()}`);
  // JavaScript would roll February 30 over into March.
  const exists = !Number.isNaN(time.getTime()) && new Date(date).toISOString().startsWith(date);
  return exists ? `${time.toISOString().slice(0, 19)}Z` : place.error('is not a time such as "2027-01-31T06:00:00Z".');
});

const blobPrefix: Rule<string> = refine(text, (typed, place) => {
  const prefix = typed.replaceAll("\\", "/").replace(/^\/+/, "");
  if (prefix.includes("*")) return place.error("has a wildcard, which Azure takes as text. Use prefix and suffix.");
  if (!CONTAINER_NAME.test(splitRoot(prefix).container))
    return place.error(`is not "container/path". ${CONTAINER_RULE}`);
  return prefix.includes("/") ? prefix : `${prefix}/`;
});

const scheduleFields = {
  cron: required(input(cron), 'Give a line such as "30 2 * * *".'),
  timeZone: orElse(input(timeZone), "UTC"),
} satisfies Fields<ScheduleArgs>;

const windowFields = {
  size: required(input(windowSize), 'Give the length of a window, such as "1h".'),
  startTime: required(input(instant), "Give the start of the first window."),
  endTime: input(instant),
  delay: input(duration("0 minutes", "366 days")),
  maxConcurrency: orElse(input(integer(1, 50)), 1),
  retries: orElse(input(integer(0)), 0),
  retryInterval: orElse(input(duration("30 seconds", "24 hours")), 30),
} satisfies Fields<TumblingWindowArgs>;

const blobFields = {
  prefix: required(input(blobPrefix), 'Give "container" or "container/folder/".'),
  suffix: input(text),
  storageAccountId: input(resourceId("Microsoft.Storage/storageAccounts")),
  ignoreEmptyBlobs: orElse(input(flag), true),
} satisfies Fields<BlobCreatedArgs>;

export interface Trigger {
  schedule?: Read<typeof scheduleFields>;
  tumblingWindow?: Read<typeof windowFields>;
  blobCreated?: Read<typeof blobFields>;
  parameters: Record<string, unknown>;
  enabled: pulumi.Input<boolean>;
}

export function readTriggers(
  parameters: Record<string, ParameterArgs>,
  jobs: Record<string, Job>,
): Rule<Record<string, Trigger>> {
  const trigger = (place: Place): Trigger | undefined => {
    atMostOne(place, Object.keys(KINDS), true);
    for (const [name, declared] of Object.entries(parameters)) {
      const value = place.at("parameters").at(name);
      if (declared.default === undefined && !value.given) value.error("is missing, and the parameter has no default.");
    }
    return object({
      schedule: object(scheduleFields),
      tumblingWindow: refine(object(windowFields), checkWindows),
      blobCreated: refine(object(blobFields), (watch, where) => checkOverlap(watch, where, jobs)),
      parameters: orElse(record(parameterValue(place, parameters)), {}),
      enabled: orElse(input(flag), true),
    } satisfies Fields<TriggerArgs>)(place);
  };
  return refine(record(trigger), (triggers, place) => {
    distinctIgnoringCase(place.keys.map((name) => [name, place.at(name)]));
    if (place.keys.length > 0 && !isInstalled("@pulumi/azure")) {
      place.error(
        "need the package @pulumi/azure, since azure-native cannot start one. Run: npm install @pulumi/azure",
      );
    }
    return triggers;
  });
}

function isInstalled(name: string): boolean {
  try {
    return Boolean(require.resolve(name));
  } catch {
    return false;
  }
}

function parameterValue(
  trigger: Place,
  parameters: Record<string, ParameterArgs>,
): (place: Place, name: string) => unknown {
  const kind = KINDS[Object.keys(KINDS).find((key) => trigger.at(key).given) ?? "schedule"];
  const helperText = runtimeText({
    description: kind.description,
    helpers: [...kind.helpers, "expression", "storageUri"],
    parameterTypes: mapValues(parameters, ({ type }) => type),
  });
  return (place, name) => {
    if (!Object.hasOwn(parameters, name)) {
      const declared = Object.keys(parameters);
      return place.bare.error(
        `is not in parameters. ${declared.length > 0 ? suggestChoice(name, declared) : "Add it there."}`,
      );
    }
    const { type } = parameters[name];
    return input((given) => {
      const { value } = given;
      if (typeof value !== "string" || !(isText(type) || hasMarker(value))) {
        return convert(value, type) ?? wrongType(guarded(given, type), type);
      }
      // A time in a format such as "yyyyMMdd" can be a number. Otherwise only an expression can be more than text.
      const couldFit = allMarkers(value).some(({ helper, argument }) =>
        helper === "expression" ? true : (type === "Int" || type === "Float") && /^[yMdHms]+$/.test(argument),
      );
      return isText(type) || couldFit ? helperText(guarded(given, type)) : wrongType(given.bare, type);
    })(place);
  };
}

function checkWindows(windows: Read<typeof windowFields>, place: Place): Read<typeof windowFields> {
  const [size, start, end] = [known(windows.size), known(windows.startTime), known(windows.endTime)];
  if (start && end && end <= start) place.at("endTime").error("is not after startTime.");
  if (!size || !start) return windows;

  const elapsed = Math.min(Date.now(), end ? Date.parse(end) : Infinity) - Date.parse(start);
  const runs = Math.floor(elapsed / 1000 / (size.interval * SECONDS_IN[size.frequency]));
  if (runs > NOTABLE_BACKFILL) {
    const text = `is in the past: creating or replacing the trigger back-fills ${runs} runs. For fewer, start later.`;
    place.at("startTime").warn(text);
  }
  return windows;
}

function checkOverlap(
  watch: Read<typeof blobFields>,
  place: Place,
  jobs: Record<string, Job>,
): Read<typeof blobFields> {
  const prefix = watch.storageAccountId ? undefined : known(watch.prefix);
  for (const [name, job] of Object.entries(jobs)) {
    const root = job.sparkJobLinkedService ? undefined : known(job.rootPath);
    if (!prefix || !root) continue;
    const written = ["logs/", "log/", ...(job.package?.blobs.keys() ?? []), "pyFiles/"].map(
      (path) => `${root}/${path}`,
    );
    if (written.some((path) => path.startsWith(prefix) || (path.endsWith("/") && prefix.startsWith(path)))) {
      place.at("prefix").warn(`covers the folder of the job ${name}, so uploads and logs would start runs. Narrow it.`);
    }
  }
  return watch;
}
