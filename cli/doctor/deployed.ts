// Whether what was deployed is in Azure as the program means it to be.
import { parseResourceId } from "../../components/internal";
import { type Document, restTrigger } from "../../offline/azure/rest";
import type { RestRecurrence } from "../../offline/azure/schedule";
import { reveal } from "../../offline/azure/wire";
import { quoteForShell } from "../../support/wording";
import { isNotFound } from "../azure/clientErrors";
import { fail, pass, REDEPLOY, type Result, runCheck, unknown, type Verdict } from "./results";
import type { StackPipeline } from "./stack";
import type { Subscription } from "./subscription";

const FACTORY_API = "api-version=2018-06-01";
const IS_GONE = fail("is not in the factory", REDEPLOY);

export function checkDeployed(pipeline: StackPipeline, subscription: Subscription): Promise<Result>[] {
  const checks: Promise<Result>[] = [];
  const clusterLinkId = pipeline.deployedClusterLink()?.id;
  if (pipeline.onDemandCluster && clusterLinkId) {
    const version = String(pipeline.onDemandCluster.properties.typeProperties.version);
    const judge = (): Promise<Verdict> => checkVersion(clusterLinkId, version, subscription).catch(orGone);
    checks.push(runCheck("deployed-version", "The cluster's linked service", judge));
  }
  for (const resource of pipeline.resources) {
    const trigger = restTrigger(resource.type, reveal(resource.inputs));
    const id = pipeline.deployed(resource)?.id;
    if (!trigger || !id) continue;
    const judge = (): Promise<Verdict> => checkTrigger({ id, urn: resource.urn }, trigger, subscription).catch(orGone);
    checks.push(runCheck("trigger", `The trigger ${parseResourceId(id).name}`, judge));
  }
  return checks;
}

function orGone(error: unknown): Verdict {
  if (isNotFound(error)) return IS_GONE;
  throw error;
}

async function checkVersion(id: string, wanted: string, subscription: Subscription): Promise<Verdict> {
  const { properties } = await subscription.read<Partial<Document>>(`${id}?${FACTORY_API}`);
  // There are two fields named `version`, and only the inner one counts.
  const version = properties?.typeProperties?.version as string | undefined;
  if (!version) return fail("has no HDInsight version, so Azure would pick one, perhaps a retired one", REDEPLOY);
  if (version === wanted || wanted.startsWith("[")) return pass(`has the version ${version}`);
  return fail(`has the version ${version}, and the program has ${wanted}`, REDEPLOY);
}

async function checkTrigger(
  { id, urn }: { id: string; urn: string },
  wanted: Document,
  subscription: Subscription,
): Promise<Verdict> {
  const { properties } = await subscription.read<Partial<Document>>(`${id}?${FACTORY_API}`);
  const { startTime = "", timeZone = "UTC" } = (properties?.typeProperties?.recurrence ??
    {}) as Partial<RestRecurrence>;
  // https://github.com/microsoft/finops-toolkit/pull/2291
  if (timeZone !== "UTC" && startTime.endsWith("Z")) {
    const fix = `Run: pulumi up --replace ${quoteForShell(urn)}\nIf the Z comes back, write the schedule in UTC.`;
    return fail(`has the start time ${startTime}, whose Z makes it fire in UTC and not in ${timeZone}`, fix);
  }

  const state = properties?.runtimeState as string | undefined;
  if (!state) return unknown("Azure's answer does not have its state.");
  const wantedState = wanted.properties.runtimeState as string;
  if (state === wantedState) return pass(`is ${state}`);

  const verb = wantedState === "Started" ? "start" : "stop";
  const { subscriptionId, resourceGroupName: group, name } = parseResourceId(id);
  const factory = id.split("/")[8];
  const words = [
    "--subscription",
    subscriptionId,
    "--resource-group",
    group,
    "--factory-name",
    factory,
    "--name",
    name,
  ];
  const command = `az datafactory trigger ${verb} ${words.map(quoteForShell).join(" ")}`;
  return fail(`is ${state}, and the program has it ${wantedState}`, `${REDEPLOY}. Or run: ${command}`);
}
