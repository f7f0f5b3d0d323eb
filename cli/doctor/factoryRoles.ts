// Whether the identities with which the factory works have their roles.
import { ROLE_IDS } from "../../components/internal";
import { TOKENS } from "../../offline/azure/answers";
import type { Properties } from "../../offline/azure/wire";
import { fail, pass, REDEPLOY, type Result, runCheck, unknown, type Verdict } from "./results";
import { assignRoleCommand, describeScope, roleIdOf, rolesOf } from "./rights";
import type { StackPipeline } from "./stack";
import type { Subscription } from "./subscription";

/** A role, with the ids of the built-in roles that allow as much. Its own is the first. */
interface Role {
  name: string;
  ids: string[];
}
const CONTRIBUTOR = { name: "Contributor", ids: [ROLE_IDS.Contributor, ROLE_IDS.Owner] };
const SECRETS_USER = {
  name: "Key Vault Secrets User",
  ids: [ROLE_IDS.SecretsUser, ROLE_IDS.SecretsOfficer, ROLE_IDS.VaultAdministrator],
};
const NETWORK_CONTRIBUTOR = { name: "Network Contributor", ids: [ROLE_IDS.NetworkContributor, ...CONTRIBUTOR.ids] };

/** A role that an identity needs on something. A value that is not text is secret in the state, or is not in it. */
interface NeededRole {
  principalId: unknown;
  role: Role;
  scope: unknown;
  /** Whether the component assigns it. */
  isInProgram?: boolean;
}

export function checkFactoryRoles(pipeline: StackPipeline, subscription: Subscription): Promise<Result>[] {
  const assignedRoles = rolesInState(pipeline);
  return [...assignedRoles, ...rolesLeftToUser(assignedRoles, pipeline)].map((needed) => {
    const place = typeof needed.scope === "string" ? ` on ${describeScope(needed.scope)}` : "";
    return runCheck("factory-role", `The factory's role${place}`, () => checkRole(needed, subscription));
  });
}

function rolesInState(pipeline: StackPipeline): NeededRole[] {
  return pipeline.resources
    .filter(({ type }) => type === TOKENS.role)
    .flatMap((resource) => {
      const { principalId, scope, roleDefinitionId } = pipeline.deployed(resource)?.inputs ?? {};
      const role = [CONTRIBUTOR, SECRETS_USER].find(({ ids }) => String(roleDefinitionId).endsWith(ids[0]));
      return role ? [{ principalId, scope, role, isInProgram: true }] : [];
    });
}

/** What starting a cluster takes besides: its resource group with `grantAccess: false`, and always its subnet. */
function rolesLeftToUser(assignedRoles: NeededRole[], pipeline: StackPipeline): NeededRole[] {
  if (!pipeline.onDemandCluster) return [];
  const deployedCluster = pipeline.deployedClusterLink()?.inputs?.properties as Properties | undefined;
  const cluster = deployedCluster ?? pipeline.onDemandCluster.properties.typeProperties;
  const groupRole = assignedRoles.find(({ role }) => role === CONTRIBUTOR);
  const isOwnIdentity = cluster.clusterResourceGroupAuthType === "SystemAssignedManagedIdentity";
  const principalId =
    groupRole?.principalId ?? (isOwnIdentity ? pipeline.deployedOutputs().factoryPrincipalId : undefined);

  const roles: NeededRole[] = [];
  if (deployedCluster && !groupRole) {
    const { hostSubscriptionId: subscriptionId, clusterResourceGroup: group } = cluster;
    const isKnown = typeof subscriptionId === "string" && typeof group === "string";
    roles.push({
      principalId,
      role: CONTRIBUTOR,
      scope: isKnown ? `/subscriptions/${subscriptionId}/resourceGroups/${group}` : undefined,
    });
  }
  if (cluster.subnetName) roles.push({ principalId, role: NETWORK_CONTRIBUTOR, scope: cluster.subnetName });
  return roles;
}

async function checkRole({ principalId, role, scope, isInProgram }: NeededRole, home: Subscription): Promise<Verdict> {
  if (typeof principalId !== "string" || typeof scope !== "string") {
    return unknown(
      "the stack's state does not show the identity, or where it needs the role.",
      `Once it is deployed, see that the identity is ${role.name} there.`,
    );
  }
  const assignments = await rolesOf(principalId, scope, home);
  const enough = assignments.filter((assignment) => role.ids.includes(roleIdOf(assignment)));
  if (enough.some(({ condition }) => !condition)) return pass(`is ${role.name}, or more`);

  const fix = isInProgram ? REDEPLOY : `Run: ${assignRoleCommand(principalId, role.name, scope)}`;
  if (enough.length > 0) return unknown(`it is ${role.name} under a condition, which only Azure can evaluate.`);
  if (assignments.length > 0)
    return unknown(`it is not ${role.name}, and its other roles may or may not be enough.`, fix);
  return fail(`is missing: it needs ${role.name}`, fix);
}
