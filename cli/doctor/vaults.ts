// Whether the factory gets through the firewall of each vault that it reads.
import { TOKENS } from "../../offline/azure/answers";
import { forDisplay } from "../../offline/azure/wire";
import { stringsIn } from "../../support/records";
import { allOf } from "../azure/remotePipeline";
import { hasPublicAccess, isOpen, type NetworkSettings } from "./account";
import { fail, pass, type Result, runCheck, unknown, type Verdict } from "./results";
import type { StackPipeline } from "./stack";
import type { Subscription } from "./subscription";

const VAULT_API_VERSION = "2026-02-01";
/** Captures a vault's name and the rest of its host from the start of its URL. */
const VAULT_URL = /^https:\/\/([\w-]+)\.([\w.]+)\//;

export function checkVaults(pipeline: StackPipeline, subscription: Subscription): Promise<Result>[] {
  const urls = stringsIn(forDisplay(pipeline.resources.map(({ inputs }) => inputs))).map((text) =>
    VAULT_URL.exec(text),
  );
  const names = urls.flatMap((url) => (url?.[2] === pipeline.cloud.vaultSuffix ? [url[1].toLowerCase()] : []));
  return [...new Set(names)].map((name) =>
    runCheck("vault", `The vault ${name}`, () => checkFirewall(name, pipeline, subscription)),
  );
}

async function checkFirewall(name: string, pipeline: StackPipeline, subscription: Subscription): Promise<Verdict> {
  const id = await findVault(name, pipeline, subscription);
  if (!id) return unknown("it is not in this subscription, or you may not see it.");
  const { properties } = await subscription.read<{ properties?: NetworkSettings }>(
    `${id}?api-version=${VAULT_API_VERSION}`,
  );
  if (!properties) return unknown("Azure's answer does not have its settings.");
  if (isOpen(properties)) return pass("has no firewall");
  if (pipeline.hasOwnRuntime)
    return unknown("it has a firewall, and only your network decides whether the runtime gets through.");

  const fix = await howToAllowFactory(name, pipeline, subscription);
  const { bypass = "", ipRules = [] } = properties.networkAcls ?? {};
  if (hasPublicAccess(properties) && ipRules.length > 0) {
    return unknown("its firewall allows some addresses, which may or may not be Data Factory's.", fix);
  }
  // https://learn.microsoft.com/answers/questions/5517726
  if (bypass.toLowerCase() === "azureservices") {
    return unknown("it lets in only trusted services, and Data Factory was to stop being one on 1 August 2026.", fix);
  }
  return fail("has a firewall that keeps Data Factory out", fix);
}

/** What is deployed names a vault by its URL. Its id is in a role on one of its secrets, or else it is searched for. */
async function findVault(
  name: string,
  pipeline: StackPipeline,
  subscription: Subscription,
): Promise<string | undefined> {
  const roles = pipeline.resources.filter(({ type }) => type === TOKENS.role);
  const scopes = roles.map((role) => pipeline.deployed(role)?.inputs?.scope ?? forDisplay(role.inputs.scope));
  const ids = stringsIn(scopes).map((scope) => scope.replace(/\/secrets\/[^/]+$/, ""));
  const idInRole = ids.find((id) => id.toLowerCase().endsWith(`/vaults/${name}`));
  if (idInRole) return idInRole;
  const filter = `resourceType eq 'Microsoft.KeyVault/vaults' and name eq '${name}'`;
  const [found] = await allOf(subscription.resources.resources.list({ filter }));
  return found?.id;
}

/** https://learn.microsoft.com/azure/data-factory/azure-integration-runtime-ip-addresses */
async function howToAllowFactory(name: string, pipeline: StackPipeline, subscription: Subscription): Promise<string> {
  const factory = pipeline.resources.find(({ type }) => type === TOKENS.factory);
  const region = factory ? await pipeline.regionOf(factory.id, subscription) : "FACTORY_REGION";
  const query = `values[?starts_with(name, 'DataFactory.') && properties.region=='${region}'].properties.addressPrefixes[]`;
  return [
    "Turn its public access on, and allow Data Factory's IPv4 ranges in the factory's region:",
    `az network list-service-tags --location ${region} --query "${query}" --output tsv`,
    `az keyvault network-rule add --name ${name} --ip-address RANGES`,
  ].join("\n");
}
