// Asks Azure Policy what it would do with each resource, without creating any.
// https://learn.microsoft.com/rest/api/policy/policy-restrictions
import type { PolicyReference } from "@azure/arm-policyinsights";
import { HARDENED_ACCOUNT, HARDENED_FACTORY, parseResourceId } from "../../components/internal";
import { TOKENS } from "../../offline/azure/answers";
import { type ArmResource, armResource } from "../../offline/azure/arm";
import { maskCredentialsIn } from "../../offline/azure/credentials";
import type { Document } from "../../offline/azure/rest";
import { forDisplay, type Properties, reveal } from "../../offline/azure/wire";
import type { RegisteredResource } from "../../offline/program/mockEngine";
import { isRecord, replaceDeep } from "../../support/records";
import { MASK } from "../../support/secrets/mask";
import { pluralize, quoteForShell } from "../../support/wording";
import { nodeGroupsOf } from "./cluster";
import { checkInheritedPolicies } from "./inheritedPolicies";
import { type Objection, objectionsIn } from "./objections";
import { fail, pass, type Result, runCheck, unknown, type Verdict } from "./results";
import type { StackPipeline } from "./stack";
import type { Subscription } from "./subscription";

const HAS_REGION = [TOKENS.group, TOKENS.account, TOKENS.factory];
/** A storage account's connection string. A policy may look for the key in it, and would not find one in `[secret]`. */
const MASKED_CONNECTION_STRING = `DefaultEndpointsProtocol=https;AccountName=${MASK};AccountKey=${MASK}`;

/** Where a resource would be created. */
interface Place {
  /** The real id of its resource group, or of the subscription if the group is yet to be created. */
  scope: string;
  /** The id of the resource that it is a child of. */
  parentId?: string;
}

/** A line for each resource that does not pass, and one for all that do. */
export async function checkPolicies(pipeline: StackPipeline, subscription: Subscription): Promise<Result[]> {
  const checks = pipeline.resources.flatMap((resource) => {
    const type = armResource(forDisplay(resource))?.type.split("/").at(-1);
    const subject = `Policies for ${resource.name} (${type})`;
    return type ? runCheck("policy", subject, () => checkResource(resource, pipeline, subscription)) : [];
  });
  const cluster = pipeline.onDemandCluster;
  if (cluster) {
    checks.push(runCheck("policy", "Policies for the cluster", () => checkCluster(cluster, pipeline, subscription)));
  }

  const results = await Promise.all(checks);
  const others = results.filter(({ status }) => status !== "pass");
  const passedCount = results.length - others.length;
  if (passedCount === 0) return others;
  const allowed = `allow ${pluralize(passedCount, "resource")}`;
  return [...others, await runCheck("policy", "Policies", () => checkInheritedPolicies(allowed, subscription))];
}

async function checkResource(
  resource: RegisteredResource,
  pipeline: StackPipeline,
  subscription: Subscription,
): Promise<Verdict> {
  const location = HAS_REGION.includes(resource.type) ? await pipeline.regionOf(resource.id, subscription) : undefined;
  const id = pipeline.deployed(resource)?.id ?? resource.id;
  // No secret leaves this machine.
  const inputs = { ...withoutSecrets(resource.inputs), ...(location && { location }) };
  const place = placeOf(resource, pipeline, subscription);
  const objectionsWith = (changes: Properties): Promise<Objection[]> => {
    const content = armResource({ type: resource.type, id, inputs: { ...inputs, ...changes } }) as ArmResource;
    return objectionsTo(content, place, subscription);
  };

  const objections = await objectionsWith({});
  const hardening = objections.length > 0 ? hardeningFor(resource, pipeline) : undefined;
  return judge(objections, hardening ? await objectionsWith(hardening) : objections, place);
}

function withoutSecrets(inputs: Properties): Properties {
  const masked = maskCredentialsIn(forDisplay(inputs));
  return replaceDeep(masked, (part) => {
    if (!isRecord(part) || !isRecord(part.connectionString)) return undefined;
    return { ...part, connectionString: { ...part.connectionString, value: MASKED_CONNECTION_STRING } };
  }) as Properties;
}

/** What `hardened` would add to a resource. Azure takes an account's encryption only when it creates the account. */
function hardeningFor(resource: RegisteredResource, pipeline: StackPipeline): Properties | undefined {
  if (resource.type === TOKENS.factory) return HARDENED_FACTORY;
  if (resource.type !== TOKENS.account) return undefined;
  const deployed = pipeline.deployed(resource);
  return deployed ? { ...HARDENED_ACCOUNT, encryption: deployed.inputs?.encryption } : HARDENED_ACCOUNT;
}

function placeOf({ id, type }: RegisteredResource, pipeline: StackPipeline, subscription: Subscription): Place {
  if (type === TOKENS.group) return { scope: `/subscriptions/${subscription.id}` };
  const scope = pipeline.existingScope(id, subscription.id, "group");
  const parentPath = id.split("/").slice(5, -2).join("/");
  const isChild = parentPath.split("/").length > 2;
  const group = parseResourceId(scope).resourceGroupName ?? parseResourceId(id).resourceGroupName;
  return {
    scope,
    parentId: isChild ? `/subscriptions/${subscription.id}/resourceGroups/${group}/${parentPath}` : undefined,
  };
}

/** Data Factory creates the cluster at each run. What it sends is not documented, so this has only what we give it. */
async function checkCluster(cluster: Document, pipeline: StackPipeline, subscription: Subscription): Promise<Verdict> {
  const settings = reveal(cluster.properties.typeProperties) as Record<string, string>;
  const { version, hostSubscriptionId, clusterResourceGroup, virtualNetworkId, subnetName } = settings;
  if (clusterResourceGroup.startsWith("[")) return unknown("its resource group is not known before the deploy.");
  const roles = nodeGroupsOf(cluster).map(({ role, size, count }) => ({
    name: role.toLowerCase().replace(/(node)?role$/, "node"),
    targetInstanceCount: count,
    hardwareProfile: { vmSize: size },
    virtualNetworkProfile: subnetName ? { id: virtualNetworkId, subnet: subnetName } : undefined,
  }));
  const content = {
    type: "Microsoft.HDInsight/clusters",
    apiVersion: "2021-06-01",
    name: "on-demand",
    location: await pipeline.clusterRegion(subscription),
    properties: {
      clusterVersion: version,
      osType: "Linux",
      clusterDefinition: { kind: "spark" },
      computeProfile: { roles },
    },
  };
  const groupId = `/subscriptions/${hostSubscriptionId}/resourceGroups/${clusterResourceGroup}`;
  const place = { scope: pipeline.existingScope(groupId, subscription.id) };
  const objections = await objectionsTo(content, place, subscription);
  return judge(objections, objections, place);
}

async function objectionsTo(
  { apiVersion, ...content }: ArmResource,
  place: Place,
  { policy }: Subscription,
): Promise<Objection[]> {
  // A field that is sent as pending is left out of the evaluation, so none is.
  const request = { resourceDetails: { resourceContent: content, apiVersion, scope: place.parentId } };
  const { resourceGroupName } = parseResourceId(place.scope);
  const answer = resourceGroupName
    ? await policy.policyRestrictions.checkAtResourceGroupScope(resourceGroupName, request)
    : await policy.policyRestrictions.checkAtSubscriptionScope(request);
  return objectionsIn(answer, content);
}

/** @param whenHardened The objections that would be left with `hardened`. */
function judge(objections: Objection[], whenHardened: Objection[], { scope }: Place): Verdict {
  if (objections.length === 0) return pass("allow it");
  const fixes = whenHardened.map(
    ({ policy }) => `Meet ${nameOf(policy)}, or ask for an exemption: ${exemptionCommand(policy, scope)}`,
  );
  if (whenHardened.length < objections.length) {
    fixes.unshift(whenHardened.length === 0 ? "Set hardened: true." : "Set hardened: true, which meets all but these.");
  }
  const descriptions = objections.map(
    ({ policy, fields }) => nameOf(policy) + (fields.length > 0 ? ` (${fields.join(", ")})` : ""),
  );
  return fail(`it would be stopped by ${descriptions.join(", ")}`, fixes.join("\n"));
}

/** A policy's name in its initiative, or else that of its assignment. */
function nameOf({ policyDefinitionReferenceId, policyAssignmentId = "a policy" }: PolicyReference): string {
  return policyDefinitionReferenceId || parseResourceId(policyAssignmentId).name;
}

/** https://learn.microsoft.com/cli/azure/policy/exemption */
function exemptionCommand(policy: PolicyReference, scope: string): string {
  const { policyAssignmentId = "ASSIGNMENT_ID", policyDefinitionReferenceId } = policy;
  const flags = {
    name: `spark-${nameOf(policy)}`.slice(0, 64),
    "exemption-category": "Waiver",
    scope,
    "policy-assignment": policyAssignmentId,
    "policy-definition-reference-ids": policyDefinitionReferenceId,
  };
  const words = Object.entries(flags).flatMap(([flag, value]) => (value ? [`--${flag}`, quoteForShell(value)] : []));
  return `az policy exemption create ${words.join(" ")}`;
}
