// Reads Azure Policy's answer about one resource.
// https://learn.microsoft.com/rest/api/policy/policy-restrictions/check-at-subscription-scope
import type { CheckRestrictionsResult, FieldRestriction, PolicyReference } from "@azure/arm-policyinsights";
import type { Properties } from "../../offline/azure/wire";
import { isRecord } from "../../support/records";

/** The settings of an account that would stop the Spark activity, if a policy forced another value on them. */
const NEEDED_VALUES: Record<string, string | undefined> = {
  "microsoft.storage/storageaccounts/allowsharedkeyaccess": "true",
  "microsoft.storage/storageaccounts/publicnetworkaccess": "enabled",
  "microsoft.storage/storageaccounts/networkacls.defaultaction": "allow",
};

/** A policy that would refuse a resource, or change it so that it cannot work. */
export interface Objection {
  policy: PolicyReference;
  /** The fields that it objects to. */
  fields: string[];
}

/** @param content The resource that was asked about. */
export function objectionsIn(answer: CheckRestrictionsResult, content: Properties): Objection[] {
  const toFields = (answer.fieldRestrictions ?? []).flatMap(({ field = "", restrictions }) =>
    (restrictions ?? [])
      .filter((restriction) => isDenial(restriction, valueAt(field, content)) || isHarmfulChange(restriction, field))
      .map(({ policy = {} }) => ({ policy, fields: [field] })),
  );
  // One policy may be in both parts of the answer.
  const keyOf = ({ policy }: Objection): string => `${policy.policyAssignmentId} ${policy.policyDefinitionReferenceId}`;
  const toContent = denialsOfContent(answer);
  return [...toContent, ...toFields.filter((objection) => !toContent.map(keyOf).includes(keyOf(objection)))];
}

/** Policies that only audit are not in the answer, unless the request asks for them. */
function denialsOfContent({ contentEvaluationResult }: CheckRestrictionsResult): Objection[] {
  return (contentEvaluationResult?.policyEvaluations ?? [])
    .filter(({ evaluationResult }) => evaluationResult?.toLowerCase() === "noncompliant")
    .filter(({ effectDetails }) => (effectDetails?.policyEffect ?? "deny").toLowerCase() === "deny")
    .map(({ policyInfo = {}, evaluationDetails }) => {
      const paths = (evaluationDetails?.evaluatedExpressions ?? []).flatMap(({ path }) => path ?? []);
      return { policy: policyInfo, fields: [...new Set(paths)].filter((path) => path !== "type") };
    });
}

/** A restriction lists the values that are required, or those that are denied. With no list, it is about any value. */
function isDenial({ result, policyEffect = result, values }: FieldRestriction, value: string | undefined): boolean {
  if (policyEffect?.toLowerCase() !== "deny") return false;
  const isListed = value !== undefined && (!values?.length || values.map(normalize).includes(value));
  if (result === "Required") return !isListed;
  // Where the field's value cannot be found, Azure is taken at its word.
  return isListed || value === undefined;
}

/** A policy with the effect Modify lets the deploy pass, and the first run fail. */
function isHarmfulChange(
  { result, policyEffect = "", values, defaultValue }: FieldRestriction,
  field: string,
): boolean {
  const neededValue = NEEDED_VALUES[field.toLowerCase()];
  const isChange = result === "Required" && policyEffect.toLowerCase() !== "deny";
  return neededValue !== undefined && isChange && !(values ?? [defaultValue]).map(normalize).includes(neededValue);
}

/** The value of a field such as "location", "tags.team", or "Microsoft.Storage/storageAccounts/sku.name". */
function valueAt(field: string, content: Properties): string | undefined {
  const keys = (field.split("/").at(-1) as string).split(/[.[\]']+/).filter(Boolean);
  const child = (part: unknown, key: string): unknown =>
    isRecord(part) ? Object.entries(part).find(([name]) => name.toLowerCase() === key.toLowerCase())?.[1] : undefined;
  const value = keys.reduce(child, content) ?? keys.reduce(child, content.properties);
  return value === undefined ? undefined : normalize(value);
}

/** A region may be written as "West Europe". */
function normalize(value: unknown): string {
  return String(value).toLowerCase().replaceAll(" ", "");
}
