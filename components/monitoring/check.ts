import { ifKnown } from "../core/inputs";
import type { Arg } from "../core/rules/arg";
import { duration } from "../core/rules/duration";
import { matching, resourceId } from "../core/rules/scalars";
import {
  decidesResourcesOrEmpty,
  type FieldRules,
  input,
  list,
  object,
  type Parsed,
  refine,
  type Rule,
} from "../core/rules/shapes";
import type { AlertsArgs } from "./args";

/** One bare address, such as `ops@example.com`. It refuses a list, and the form `Name <address>`. */
const EMAIL_ADDRESS = /^[^\s@,;<>]+@[^\s@,;<>]+\.[^\s@,;<>]+$/;

const email = matching(EMAIL_ADDRESS, "invalid-value", "is not an email address.", "Give one in each item.");

const alertsFields = {
  emails: input(list(input(email))),
  actionGroupIds: input(list(input(resourceId("Microsoft.Insights/actionGroups")))),
  longerThan: decidesResourcesOrEmpty(input(duration("1 minute", "7 days"))),
} satisfies FieldRules<AlertsArgs>;
export type AlertsPlan = Parsed<typeof alertsFields>;

/** Reads the `alerts` argument. An empty list of emails counts as left out. */
export const readAlerts: Rule<AlertsPlan> = refine(object(alertsFields), (alerts, arg) => {
  const emails = arg.at("emails");
  if (!isEmptyList(emails)) return alerts;

  if (isEmptyList(arg.at("actionGroupIds"))) {
    arg.report("alerts-reach-nobody", "reach nobody.", "Give emails or actionGroupIds.");
  } else if (emails.wasOutput) {
    const problem = "is an Output with no address, so its action group is created empty.";
    emails.report("alerts-reach-nobody", problem, "Leave emails out.");
  }
  return { ...alerts, emails: undefined };
});

/** The resource id of a Log Analytics workspace. */
export const workspaceId: Rule<string> = resourceId("Microsoft.OperationalInsights/workspaces");

/** Whether the list is left out, or is known to have no items. */
function isEmptyList(arg: Arg): boolean {
  return !arg.isSet || ifKnown(arg.value as unknown[])?.length === 0;
}
