/** Built-in roles have the same id in every tenant: https://learn.microsoft.com/azure/role-based-access-control/built-in-roles */
export const ROLE_IDS = {
  Contributor: "b24988ac-6180-42a0-ab88-20f7382dd24c",
  Owner: "8e3af657-a8ff-443c-a75c-2fe8c4bcb635",
  AccessAdministrator: "18d7d88d-d35e-4fb5-a5c3-7773c20a72d9",
  RbacAdministrator: "f58310d9-a9f6-439a-9e8d-f62e7b41a168",
  NetworkContributor: "4d97b98b-1d4f-4787-a291-c67834d212e7",
  SecretsUser: "4633458b-17de-408a-b874-0445c86b69e6",
  SecretsOfficer: "b86a8fe4-44ce-4948-aee5-eccb2c155cd7",
  VaultAdministrator: "00482a5a-887f-4fb3-b363-3b7fe8e74483",
};
