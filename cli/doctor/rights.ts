// Whether the caller may do all that a deploy does.
// https://learn.microsoft.com/azure/role-based-access-control/role-definitions#actions
import type { Permission, RoleAssignment } from "@azure/arm-authorization";
import { parseResourceId, ROLE_IDS } from "../../components/internal";
import { TOKENS } from "../../offline/azure/answers";
import { armTypeOf } from "../../offline/azure/arm";
import type { RegisteredResource } from "../../offline/program/mockEngine";
import { ifReadable } from "../../support/errors";
import { quoteForShell } from "../../support/wording";
import { isNotFound } from "../azure/clientErrors";
import { allOf } from "../azure/remotePipeline";
import type { Caller } from "./identity";
import { fail, pass, type Result, runCheck, unknown, type Verdict } from "./results";
import type { StackPipeline } from "./stack";
import type { Subscription } from "./subscription";

const ASSIGN_ROLES = "Microsoft.Authorization/roleAssignments/write";
const LIST_KEYS = "Microsoft.Storage/storageAccounts/listKeys/action";
const ROLES_THAT_ASSIGN = [ROLE_IDS.Owner, ROLE_IDS.AccessAdministrator, ROLE_IDS.RbacAdministrator];
const PERMISSIONS_PATH = "providers/Microsoft.Authorization/permissions?api-version=2022-04-01";

/** Each scope that the deploy writes in gets a line. */
export function checkRights(pipeline: StackPipeline, subscription: Subscription, caller: Caller): Promise<Result>[] {
  const scopeOf = ({ id }: RegisteredResource): string => pipeline.existingScope(id, subscription.id);
  const resourcesByScope = new Map<string | undefined, RegisteredResource[]>();
  for (const resource of pipeline.resources) {
    const scope = ifReadable(() => scopeOf(resource));
    resourcesByScope.set(scope, [...(resourcesByScope.get(scope) ?? []), resource]);
  }
  return [...resourcesByScope].map(([scope, resources]) =>
    runCheck("rights", `Your rights on ${scope ? describeScope(scope) : "a resource"}`, async () => {
      // For a scope that is not known, this throws the error that says why.
      const actions = [...new Set(resources.map(actionFor))];
      return checkActions(actions, scopeOf(resources[0]), subscription, caller);
    }),
  );
}

/** Such as "the resource group platform". */
export function describeScope(scope: string): string {
  const { resourceGroupName, name } = parseResourceId(scope);
  if (!resourceGroupName) return "the subscription";
  return scope.includes("/providers/") ? name : `the resource group ${name}`;
}

/** azure-native uploads a blob with the account's key. */
function actionFor({ type, id }: RegisteredResource): string {
  return type === TOKENS.blob ? LIST_KEYS : `${armTypeOf(id)}/write`;
}

async function checkActions(
  actions: string[],
  scope: string,
  subscription: Subscription,
  caller: Caller,
): Promise<Verdict> {
  let permissions: Permission[];
  try {
    permissions = await permissionsAt(scope, subscription);
  } catch (error) {
    if (!isNotFound(error)) throw error;
    return fail("it does not exist", `Create ${scope}, or correct its name in the program.`);
  }
  const missing = actions.filter((action) => !permissions.some((permission) => allows(permission, action)));
  if (caller.doubt) {
    const found = missing.length === 0 ? "are enough" : `lack ${missing.join(", ")}`;
    return unknown(`those of ${caller.name} ${found}, but ${caller.doubt}.`);
  }
  if (missing.length === 0) {
    const isLimited =
      actions.includes(ASSIGN_ROLES) && (await mayAssignOnlySomeRoles(permissions, caller, scope, subscription));
    const fix = "Ask an owner whether it lets you make a service principal a Contributor or a Key Vault Secrets User.";
    return isLimited ? unknown("your right to assign roles has a condition.", fix) : pass("are enough for the deploy");
  }

  const roleFor = (action: string): string =>
    action === ASSIGN_ROLES ? "Role Based Access Control Administrator" : "Contributor";
  const commands = [...new Set(missing.map(roleFor))].map((role) =>
    assignRoleCommand(caller.objectId ?? "YOUR_OBJECT_ID", role, scope),
  );
  const otherWay = missing.includes(ASSIGN_ROLES)
    ? "\nOr set grantAccess: false, and have the factory's roles assigned."
    : "";
  return fail(`lack ${missing.join(", ")}`, `Ask an owner to run: ${commands.join(" && ")}${otherWay}`);
}

/**
 * A condition may be on a role or on its assignment, and only Azure can evaluate it.
 * https://learn.microsoft.com/azure/role-based-access-control/delegate-role-assignments-overview
 */
async function mayAssignOnlySomeRoles(
  permissions: Permission[],
  { objectId }: Caller,
  scope: string,
  subscription: Subscription,
): Promise<boolean> {
  const hasCondition = (holder: object): boolean =>
    /roleAssignments\/write/i.test(String(Reflect.get(holder, "condition")));
  if (permissions.filter((permission) => allows(permission, ASSIGN_ROLES)).every(hasCondition)) return true;
  const assignments = objectId ? await rolesOf(objectId, scope, subscription) : [];
  const isUnlimited = (assignment: RoleAssignment): boolean =>
    !hasCondition(assignment) && ROLES_THAT_ASSIGN.includes(roleIdOf(assignment));
  return assignments.some(hasCondition) && !assignments.some(isUnlimited);
}

/**
 * An identity's roles on a scope and above it, with those that come through a group.
 * https://learn.microsoft.com/azure/role-based-access-control/role-assignments-list-rest
 */
export function rolesOf(principalId: string, scope: string, home: Subscription): Promise<RoleAssignment[]> {
  const { roleAssignments } = home.withId(parseResourceId(scope).subscriptionId).authorization;
  return allOf(roleAssignments.listForScope(scope.slice(1), { filter: `atScope() and assignedTo('${principalId}')` }));
}

export function roleIdOf({ roleDefinitionId = "" }: RoleAssignment): string {
  return parseResourceId(roleDefinitionId).name.toLowerCase();
}

/** Whether the caller may do something anywhere in a scope. */
export async function isAllowed(action: string, scope: string, subscription: Subscription): Promise<boolean> {
  return (await permissionsAt(scope, subscription)).some((permission) => allows(permission, action));
}

export function assignRoleCommand(assignee: string, role: string, scope: string): string {
  const [quotedAssignee, quotedRole, quotedScope] = [assignee, role, scope].map(quoteForShell);
  return `az role assignment create --assignee-object-id ${quotedAssignee} --role ${quotedRole} --scope ${quotedScope}`;
}

/** `notActions` takes away only from the same role's `actions`. Another role may still allow the action. */
function allows({ actions, notActions }: Permission, action: string): boolean {
  const matches = (pattern: string): boolean => {
    const parts = pattern.split("*").map((part) => part.replace(/\W/g, "\\$&"));
    return new RegExp(`^${parts.join(".*")}$`, "i").test(action);
  };
  return (actions ?? []).some(matches) && !notActions?.some(matches);
}

function permissionsAt(scope: string, subscription: Subscription): Promise<Permission[]> {
  return subscription.list(`${scope}/${PERMISSIONS_PATH}`);
}
