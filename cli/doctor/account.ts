// Whether the account in Azure lets Data Factory in. A policy may have changed it, with no sign of that in the deploy.
import { storageAccountIdOf } from "../../offline/program/components";
import { ifReadable } from "../../support/errors";
import { quoteForShell } from "../../support/wording";
import { fail, pass, type Result, runCheck, unknown, type Verdict } from "./results";
import { describeScope } from "./rights";
import { type StackPipeline, STORAGE_API_VERSION } from "./stack";
import type { Subscription } from "./subscription";

const IF_POLICY = "If it changes back, a policy with the effect Modify does that: ask for an exemption.";

/** The settings of a firewall, which accounts and vaults share. */
export interface NetworkSettings {
  publicNetworkAccess?: string;
  networkAcls?: { defaultAction?: string; bypass?: string; ipRules?: unknown[] };
}

export function hasPublicAccess({ publicNetworkAccess = "Enabled" }: NetworkSettings): boolean {
  return publicNetworkAccess.toLowerCase() === "enabled";
}

export function isOpen(settings: NetworkSettings): boolean {
  return hasPublicAccess(settings) && settings.networkAcls?.defaultAction?.toLowerCase() !== "deny";
}

/** An account that the deploy has yet to create gets no line. */
export function checkAccount(pipeline: StackPipeline, subscription: Subscription): Promise<Result>[] {
  const id = ifReadable(() => pipeline.existingScope(storageAccountIdOf(pipeline.component), subscription.id));
  if (!id?.includes("/providers/")) return [];
  return [runCheck("account", `The account ${describeScope(id)}`, () => checkSettings(id, pipeline, subscription))];
}

async function checkSettings(id: string, pipeline: StackPipeline, subscription: Subscription): Promise<Verdict> {
  const { properties } = await subscription.read<{ properties?: NetworkSettings & { allowSharedKeyAccess?: boolean } }>(
    `${id}?api-version=${STORAGE_API_VERSION}`,
  );
  if (!properties) return unknown("Azure's answer does not have its settings.");
  const update = (flags: string): string =>
    `az storage account update --ids ${quoteForShell(id)} ${flags}\n${IF_POLICY}`;
  if (properties.allowSharedKeyAccess === false) {
    return fail(
      "has shared keys off, and the Spark activity signs in with nothing else",
      `Run: ${update("--allow-shared-key-access true")}`,
    );
  }
  if (isOpen(properties)) return pass("allows shared keys, and has no firewall");
  if (pipeline.hasOwnRuntime)
    return unknown("it has a firewall, and only your network decides whether the runtime gets through.");
  const opening = update("--public-network-access Enabled --default-action Allow");
  return fail(
    "has a firewall or no public access, so Data Factory cannot open the jobs' files",
    `Use another account, or run: ${opening}`,
  );
}
