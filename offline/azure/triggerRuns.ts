// The runs that a schedule or a tumbling window starts, with the values that it gives them.
import {
  expressions,
  ianaZone,
  lastWindowBy,
  triggerVariables,
  windowEnd,
  type WindowSize,
} from "../../components/internal";
import { mapValues } from "../../support/records";
import { zoneOffset } from "../../support/time";
import type { Document } from "./rest";
import { recurrenceOf, type RestRecurrence } from "./schedule";
import type { Properties } from "./wire";

/** The Windows id of a trigger's zone. Tumbling windows are in UTC. */
export function zoneOf({ properties }: Document): string {
  return (properties.typeProperties.recurrence as RestRecurrence | undefined)?.timeZone ?? "UTC";
}

/** An instant on the clock of a trigger's zone, such as "2027-01-31 06:00". */
export function clockIn(trigger: Document, instant: number): string {
  const clock = new Date(instant + zoneOffset(ianaZone(zoneOf(trigger)), instant));
  return clock.toISOString().slice(0, "yyyy-MM-ddTHH:mm".length).replace("T", " ");
}

/** The parameters that a trigger passes, with their expressions not yet evaluated. */
export function parametersOf({ properties }: Document): Properties {
  const [reference] = (properties.pipelines ?? [properties.pipeline]) as { parameters?: Properties }[];
  return reference.parameters ?? {};
}

/**
 * The parameters that a trigger passes to the run that is due at an instant.
 * @param onError Gives the value for a parameter that cannot be evaluated. Default: the error is thrown.
 */
export function parametersAt(trigger: Document, due: number, onError?: () => unknown): Properties {
  const { name, properties } = trigger;
  const isWindow = properties.type === "TumblingWindowTrigger";
  const windowStart = isWindow ? startOfWindow(recurrenceOf(properties), due) : undefined;
  const variables = triggerVariables(name, due, windowStart);
  return mapValues(parametersOf(trigger), (value) => {
    try {
      return expressions.evaluateValue(value, variables);
    } catch (error) {
      if (!onError) throw error;
      return onError();
    }
  });
}

function startOfWindow(recurrence: RestRecurrence, end: number): number {
  const size = recurrence as WindowSize;
  const seriesStart = Date.parse(recurrence.startTime);
  return windowEnd(size, seriesStart, lastWindowBy(size, seriesStart, end) - 1);
}
