// Triggers are created with @pulumi/azure, the "classic" provider. It starts a trigger, and stops it before a change or
// a delete. azure-native cannot do that: https://github.com/pulumi/pulumi-azure-native/issues/3540
//
// The source of the classic provider's schedule trigger shows the quirks that are worked around here:
// https://github.com/hashicorp/terraform-provider-azurerm/blob/06976fb7/internal/services/datafactory/data_factory_trigger_schedule_resource.go
import type * as Classic from "@pulumi/azure/datafactory";
import * as pulumi from "@pulumi/pulumi";
import { lazyRequire } from "../../support/lazy";
import { mapValues } from "../../support/records";
import { toSeconds } from "../../support/time";
import { componentFinding } from "../core/checks";
import { literal } from "../core/expressions/parse";
import { mapInput, withDefault } from "../core/inputs";
import { hasMarker, splitMarkers } from "../core/markers";
import { slug } from "../core/names";
import { timeSpan } from "../core/rules/duration";
import type { Scope } from "../core/scope";
import { compileInput, type TextContext } from "../core/text/compile";
import type { Factory } from "../factory/create";
import { isTextType } from "../pipeline/parameters";
import { lookUpAccountAddress } from "../storage/create";
import { warnOfBackfill } from "./backfill";
import { prefixToBlobPath } from "./blobPaths";
import { type BlobFilter, hasStorageUriFrom } from "./blobs";
import type { TriggerPlan } from "./check";
import type { WrittenTime } from "./instants";
import { formatForZone, instantOf, type SchedulePlan, scheduleStartTime } from "./schedule";
import type { TumblingWindowPlan } from "./windows";

/** It is an optional peer dependency, so it is loaded only for a pipeline with triggers. */
const classicProvider = lazyRequire<typeof Classic>(module, "@pulumi/azure/datafactory");

/** Data Factory's function that turns a string into each type. Arrays and objects use `json`. */
const CONVERSION_FUNCTIONS: Record<string, string | undefined> = { Int: "int", Float: "float", Bool: "bool" };

/** The pipeline that the triggers start, and what they refer to. */
export interface TriggerTarget {
  pipelineName: pulumi.Input<string>;
  parameterTypes: Record<string, string>;
  storageAccountId: pulumi.Input<string>;
  context: pulumi.Input<TextContext>;
}

/** The args that are special to one kind of trigger. */
type KindArgs<Args> = Omit<Args, "dataFactoryId" | "pipeline" | "pipelines">;

/** Creates the pipeline's triggers, and starts those that are enabled. */
export function createTriggers(
  scope: Scope,
  factory: Factory,
  triggers: Record<string, TriggerPlan>,
  target: TriggerTarget,
): void {
  if (Object.keys(triggers).length > 0 && scope.hasProvider("azure-native") && !scope.hasProvider("azure")) {
    const warning = componentFinding(
      "trigger-provider-missing",
      "use the default provider of @pulumi/azure, which may be for another subscription than the component's azure-native provider.",
      "Add one of @pulumi/azure to the providers option.",
    );
    scope.warn("triggers", warning);
  }
  for (const [name, trigger] of Object.entries(triggers)) {
    createTrigger(scope, factory, name, trigger, target);
  }
}

function createTrigger(
  scope: Scope,
  factory: Factory,
  name: string,
  trigger: TriggerPlan,
  target: TriggerTarget,
): void {
  const classic = classicProvider();
  const resourceName = `${scope.name}/${name}`;
  const commonArgs = {
    name: factory.nameFor(`${slug(name, "", 60)}Trigger`),
    dataFactoryId: factory.id,
    activated: trigger.enabled,
  };
  const context = withWatchedAccount(scope, trigger, target.context);
  const pipeline = {
    name: target.pipelineName,
    parameters: mapValues(trigger.parameters, (value, parameter) =>
      compileParameter(value, target.parameterTypes[parameter], context),
    ),
  };
  // Deleting first leaves no moment in which the old trigger and the new one could both start the same run.
  const options = scope.options({ deleteBeforeReplace: true });

  const { schedule, tumblingWindow, blobCreated } = trigger;
  if (schedule) {
    const args = { ...commonArgs, ...scheduleArgs(schedule), pipelines: [pipeline] };
    new classic.TriggerSchedule(resourceName, args, {
      ...options,
      // The provider copies the parameters to this output, and does not mark the secret ones.
      additionalSecretOutputs: ["pipelineParameters"],
      // The provider sees no change between two forms of one instant, so an update would keep the old zone's form.
      replaceOnChanges: schedule.startTime || schedule.endTime ? ["timeZone"] : [],
    });
  } else if (tumblingWindow) {
    const args = { ...commonArgs, ...tumblingWindowArgs(tumblingWindow), pipeline };
    const resource = new classic.TriggerTumblingWindow(resourceName, args, {
      ...options,
      // A new name would make a new trigger, which would run every past window again.
      ignoreChanges: ["name"],
      // Azure cannot update these: https://github.com/MicrosoftDocs/azure-docs/issues/52805
      replaceOnChanges: ["startTime", "frequency", "interval"],
    });
    void warnOfBackfill(scope, resource, tumblingWindow, trigger.enabled);
  } else if (blobCreated) {
    const args = { ...commonArgs, ...blobEventArgs(blobCreated, target), pipelines: [pipeline] };
    new classic.TriggerBlobEvent(resourceName, args, options);
  }
}

/** Adds the account that a blob trigger watches. It is looked up only if a `storageUri(blobPath())` needs it. */
function withWatchedAccount(
  scope: Scope,
  trigger: TriggerPlan,
  context: pulumi.Input<TextContext>,
): pulumi.Input<TextContext> {
  const accountId = trigger.blobCreated?.storageAccountId;
  if (!accountId) return context;
  return pulumi.all([context, accountId, Object.values(trigger.parameters)]).apply(([resolvedContext, id, values]) => {
    const isNeeded = id && values.some((value) => hasStorageUriFrom(value, "blobPath"));
    return pulumi.output({
      ...resolvedContext,
      watchedAccount: isNeeded ? lookUpAccountAddress(scope, id) : undefined,
    });
  });
}

function scheduleArgs(plan: SchedulePlan): KindArgs<Classic.TriggerScheduleArgs> {
  const { timeZone } = plan;
  const { frequency, interval, schedule } = pulumi.output(plan.cron);
  const startTime = pulumi
    .all([timeZone, plan.cron, plan.startTime])
    .apply(([zone, cron, start]) => scheduleStartTime(zone, cron, start));
  const endTime = mapInput(plan.endTime, (end: WrittenTime) =>
    mapInput(timeZone, (zone: string) => formatForZone(instantOf(end, zone), zone)),
  );
  return { frequency, interval, schedule, timeZone, startTime, endTime };
}

function tumblingWindowArgs(plan: TumblingWindowPlan): KindArgs<Classic.TriggerTumblingWindowArgs> {
  const { frequency, interval } = pulumi.output(plan.size);
  return {
    frequency,
    interval,
    startTime: plan.startTime,
    endTime: plan.endTime,
    delay: mapInput(plan.delay, timeSpan),
    maxConcurrency: plan.maxConcurrency,
    retry: mapInput(plan.retries, (count: number) =>
      count > 0 ? { count, interval: mapInput(plan.retryInterval, toSeconds) } : undefined,
    ),
  };
}

function blobEventArgs(filter: BlobFilter, target: TriggerTarget): KindArgs<Classic.TriggerBlobEventArgs> {
  return {
    storageAccountId: withDefault(filter.storageAccountId, target.storageAccountId),
    events: ["Microsoft.Storage.BlobCreated"],
    blobPathBeginsWith: mapInput(filter.prefix, prefixToBlobPath),
    blobPathEndsWith: filter.suffix,
    ignoreEmptyBlobs: filter.ignoreEmptyBlobs,
  };
}

/** The string that a trigger sends for one parameter. */
function compileParameter(input: unknown, type: string, context: pulumi.Input<TextContext>): pulumi.Input<string> {
  const compiled = mapInput(input, (value: unknown): pulumi.Input<string> =>
    isTextType(type) ? compileInput(value as string, context) : compileWithConversion(value, type, context),
  );
  return type === "SecureString" ? mapInput(compiled, (value: string) => pulumi.secret(value)) : compiled;
}

/** The provider sends every value as a string, so a value of another type is sent as an expression: `@int('7')`. */
function compileWithConversion(value: unknown, type: string, context: pulumi.Input<TextContext>): pulumi.Input<string> {
  const conversion = CONVERSION_FUNCTIONS[type] ?? "json";
  if (typeof value !== "string" || !hasMarker(value)) {
    return `@${conversion}(${literal(typeof value === "string" ? value : JSON.stringify(value))})`;
  }
  const compiled = compileInput(value, context);
  // An expression() with no text around it has its own type already.
  if (isSingleExpression(value)) return compiled;
  return mapInput(compiled, (expression: string) => `@${conversion}(${expression.slice("@".length)})`);
}

function isSingleExpression(text: string): boolean {
  const [first, ...rest] = splitMarkers(text);
  return rest.length === 0 && typeof first !== "string" && first.helper === "expression";
}
