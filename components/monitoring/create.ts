import { ActionGroup, DiagnosticSetting, MetricAlert } from "@pulumi/azure-native/monitor";
import * as pulumi from "@pulumi/pulumi";
import { awaitInput, type OptionalInput } from "../core/inputs";
import { slug } from "../core/names";
import type { Scope } from "../core/scope";
import type { AlertsPlan } from "./check";

/** What one alert watches for. */
interface AlertRule {
  /** Part of the names of the alert, in Pulumi and in Azure. */
  kind: "failed" | "slow";
  metricName: string;
  criterionName: string;
  severity: number;
  /** Completes the sentence "A run of the pipeline …". */
  event: string;
}

const FAILED_RUNS: AlertRule = {
  kind: "failed",
  metricName: "PipelineFailedRuns",
  criterionName: "FailedRuns",
  severity: 1,
  event: "failed",
};

/** Its metric counts the runs that pass the time limit in the pipeline's policy, while they are still going. */
const SLOW_RUNS: AlertRule = {
  kind: "slow",
  metricName: "PipelineElapsedTimeRuns",
  criterionName: "SlowRuns",
  severity: 2,
  event: "is taking too long",
};

/** Creates the alerts for failed and slow runs. They ignore the runs of the factory's other pipelines. */
export function createAlerts(
  scope: Scope,
  alerts: AlertsPlan,
  factoryId: pulumi.Input<string>,
  pipelineName: pulumi.Input<string>,
): void {
  const emailGroupIds = alerts.emails ? [createEmailGroup(scope, alerts.emails).id] : [];
  const actionGroupIds = pulumi
    .all([emailGroupIds, alerts.actionGroupIds])
    .apply(([createdIds, existingIds = []]) => [...createdIds, ...existingIds]);

  createAlert(scope, FAILED_RUNS, factoryId, pipelineName, actionGroupIds);
  if (alerts.longerThan) createAlert(scope, SLOW_RUNS, factoryId, pipelineName, actionGroupIds);
}

function createAlert(
  scope: Scope,
  rule: AlertRule,
  factoryId: pulumi.Input<string>,
  pipelineName: pulumi.Input<string>,
  actionGroupIds: pulumi.Output<string[]>,
): void {
  new MetricAlert(
    `${scope.name}-${rule.kind}Runs`,
    {
      ...globalResourceArgs(scope),
      ruleName: pulumi.interpolate`${scope.uniqueName("-", 60)}-${rule.kind}-runs`,
      description: pulumi.interpolate`A run of the pipeline ${pipelineName} ${rule.event}.`,
      severity: rule.severity,
      scopes: [factoryId],
      // These metrics can have no data for a day or more. Unless the windows overlap, Azure can then miss the first
      // value. https://learn.microsoft.com/azure/azure-monitor/alerts/alerts-troubleshoot-metric
      evaluationFrequency: "PT5M",
      windowSize: "PT15M",
      // A stateful alert would stay silent about a second run while it is still raised for the first.
      autoMitigate: false,
      criteria: {
        odataType: "Microsoft.Azure.Monitor.SingleResourceMultipleMetricCriteria",
        allOf: [
          {
            criterionType: "StaticThresholdCriterion",
            name: rule.criterionName,
            metricNamespace: "Microsoft.DataFactory/factories",
            metricName: rule.metricName,
            dimensions: [{ name: "Name", operator: "Include", values: [pipelineName] }],
            timeAggregation: "Total",
            operator: "GreaterThan",
            threshold: 0,
          },
        ],
      },
      actions: actionGroupIds.apply((ids) => ids.map((actionGroupId) => ({ actionGroupId }))),
    },
    scope.options({ ignoreChanges: ["ruleName"] }),
  );
}

/** Has the factory send its records of pipeline, activity and trigger runs to a Log Analytics workspace. */
export function sendRunLogs(scope: Scope, workspaceId: pulumi.Input<string>, factoryId: pulumi.Input<string>): void {
  new DiagnosticSetting(
    `${scope.name}-runLogs`,
    {
      name: pulumi.interpolate`${scope.uniqueName("-", 60)}-run-logs`,
      resourceUri: factoryId,
      workspaceId,
      logAnalyticsDestinationType: "Dedicated",
      logs: ["PipelineRuns", "ActivityRuns", "TriggerRuns"].map((category) => ({ category, enabled: true })),
    },
    scope.options({ ignoreChanges: ["name"] }),
  );
}

function createEmailGroup(scope: Scope, emails: OptionalInput<pulumi.Input<string>[]>): ActionGroup {
  const emailReceivers = pulumi.output(emails).apply((addresses) =>
    [...new Set(addresses)].map((emailAddress, index) => ({
      name: `email${index + 1}`,
      emailAddress,
      useCommonAlertSchema: true,
    })),
  );
  const group = new ActionGroup(
    `${scope.name}-emails`,
    {
      ...globalResourceArgs(scope),
      actionGroupName: pulumi.interpolate`${scope.uniqueName("-", 60)}-emails`,
      groupShortName: slug(scope.name, "", 12),
      emailReceivers,
    },
    scope.options({ ignoreChanges: ["actionGroupName"] }),
  );
  void remindToVerifyEmails(scope, group);
  return group;
}

/**
 * Tells the user that each address must be verified. It does so only in the preview that would create the group, which
 * is when the group's id is unknown.
 * https://learn.microsoft.com/azure/azure-monitor/alerts/action-groups
 */
async function remindToVerifyEmails(scope: Scope, group: ActionGroup): Promise<void> {
  const knownId = await awaitInput(group.id);
  if (knownId) return;
  scope.inform(
    "alerts.emails: Azure will send each new address a passcode. Enter it within 30 minutes, or no alert may arrive.",
  );
}

/** The arguments that alerts and action groups share. Neither belongs to a region. */
function globalResourceArgs(
  scope: Scope,
): Pick<Scope, "resourceGroupName" | "location" | "tags"> & { enabled: boolean } {
  return { resourceGroupName: scope.resourceGroupName, location: "global", tags: scope.tags, enabled: true };
}
