// Azure deletes a resource group or an account with all that is in it, whatever Pulumi was told of the contents. Pulumi
// does not show a component another resource's options, so only a view of the whole program can find an unguarded one.
import type { Finding } from "../../support/findings";
import { quote } from "../../support/wording";
import { TOKENS } from "../azure/answers";
import { reveal, UNKNOWN } from "../azure/wire";
import { commandFinding } from "../checks";
import { findComponents } from "./components";
import { programPosition } from "./findings";
import type { RegisteredResource } from "./mockEngine";

/** What can hold data: its types in azure-native and in `@pulumi/azure`, and the input by which its contents name it. */
const OWNERS = [
  { noun: "resource group", key: "resourceGroupName", types: [TOKENS.group, "azure:core/resourceGroup:ResourceGroup"] },
  { noun: "storage account", key: "accountName", types: [TOKENS.account, "azure:storage/account:Account"] },
];

/** Warns of each group or account that the program could delete, and that holds a pipeline's guarded data. */
export function checkOwnersOfData(resources: RegisteredResource[], runtime: string): Finding[] {
  const findings: Finding[] = [];
  for (const { name, children } of findComponents(resources)) {
    const guardedData = children
      .filter(({ type }) => type === TOKENS.account || type === TOKENS.container)
      .filter(isGuarded);
    for (const { noun, key, types } of OWNERS) {
      const owners = resources.filter((resource) => types.includes(resource.type) && !isGuarded(resource));
      for (const owner of owners.filter((candidate) => guardedData.some((data) => isIn(data, candidate, key)))) {
        const component = resources.find(({ type, urn }) => type === TOKENS.component && urn === owner.parent);
        const problem = `does not guard the ${noun} ${quote(owner.name)}. If the program deletes that, Azure deletes the data in it.`;
        const finding = commandFinding("data-deleted-with-owner", problem, fixFor(component, runtime));
        const path = runtime === "python" ? "storage.on_delete" : "storage.onDelete";
        findings.push({ ...finding, pipeline: name, path, ...programPosition(component ?? owner) });
      }
    }
  }
  return findings;
}

function isGuarded({ options }: RegisteredResource): boolean {
  return options.protect || options.retainOnDelete;
}

/** Goes by the owner's name. Where only the deploy will know that, it goes by which resource the name comes from. */
function isIn(data: RegisteredResource, owner: RegisteredResource, key: string): boolean {
  const wantedName = reveal(data.inputs[key]);
  if (typeof wantedName !== "string" || wantedName === UNKNOWN) return data.sources[key]?.includes(owner.urn) ?? false;
  const ownerName = owner.id ? owner.id.split("/").at(-1) : reveal(owner.inputs.name);
  return String(ownerName).toLowerCase() === wantedName.toLowerCase();
}

/** @param component The other pipeline, if one creates the owner. */
function fixFor(component: RegisteredResource | undefined, runtime: string): string {
  if (component) return `Set that argument to "Refuse" or "Retain" in the pipeline ${quote(component.name)} too.`;
  return runtime === "python"
    ? "Give it opts=pulumi.ResourceOptions(retain_on_delete=True)."
    : "Give it the option { retainOnDelete: true }, as its third argument.";
}
