import { allMarkers } from "../core/markers";
import { CONTAINER_NAME, CONTAINER_NAME_HINT } from "../core/paths";
import type { Arg } from "../core/rules/arg";
import { duration } from "../core/rules/duration";
import { choice, matching, nonEmptyText, resourceGroupName } from "../core/rules/scalars";
import {
  atMostOne,
  decidesResources,
  decidesResourcesOrEmpty,
  defaultTo,
  type FieldRules,
  input,
  list,
  object,
  type Parsed,
  refine,
  required,
  type Rule,
} from "../core/rules/shapes";
import { secret } from "../factory/secrets";
import { type ExistingStorageArgs, OnDelete, type StorageArgs } from "./args";

const SKUS = ["Standard_LRS", "Standard_ZRS", "Standard_GRS", "Standard_RAGRS", "Standard_GZRS", "Standard_RAGZRS"];
const ACCOUNT_NAME = /^[a-z0-9]{3,24}$/;
/** The URI, the host name or the resource id of an ADLS Gen1 account. */
const GEN1_ACCOUNT = /^adl:|azuredatalakestore|Microsoft\.DataLakeStore/i;

/** The name of a blob container. */
export const containerName: Rule<string> = matching(
  CONTAINER_NAME,
  "invalid-name",
  "is not a container.",
  CONTAINER_NAME_HINT,
);

/** The name of a storage account. */
export const accountName: Rule<string> = refine(nonEmptyText, (name, arg) => {
  if (GEN1_ACCOUNT.test(name)) {
    const problem = "is an ADLS Gen1 account, which the Spark activity cannot use.";
    return arg.report("account-kind-unsupported", problem, "Use Blob storage or ADLS Gen2.");
  }
  if (!ACCOUNT_NAME.test(name)) {
    return arg.report("invalid-name", "is not a storage account's name.", "Use 3 to 24 lower-case letters and digits.");
  }
  return name;
});

/** The fields that name an existing account, for the pipeline or for a cluster. */
export const existingStorageFields = {
  accountName: required(input(accountName), "Name the storage account."),
  resourceGroupName: input(resourceGroupName),
  accountKey: secret,
} satisfies FieldRules<ExistingStorageArgs>;
export type ExistingStorage = Parsed<typeof existingStorageFields>;

const storageFields = {
  accountName: decidesResourcesOrEmpty(input(accountName)),
  sku: defaultTo(input(choice(SKUS)), "Standard_LRS"),
  containers: defaultTo(list(containerName), []),
  onDelete: defaultTo(choice(Object.values(OnDelete)), OnDelete.Delete),
  keepLogsFor: decidesResources(input(duration("1 day", "99999 days"))),
  existing: object(existingStorageFields),
} satisfies FieldRules<StorageArgs>;
export type StoragePlan = Parsed<typeof storageFields>;

/** Reads the `storage` argument. */
export const readStorage: Rule<StoragePlan> = refine(object(storageFields), (storage, arg) => {
  atMostOne(arg, ["existing", "accountName"]);
  atMostOne(arg, ["existing", "sku"]);

  const keepLogsFor = arg.at("keepLogsFor");
  if (storage.existing && keepLogsFor.isSet) {
    const problem = "would replace the existing account's one lifecycle policy.";
    keepLogsFor.report("conflicting-arguments", problem, "Add a rule to that policy instead.");
  }
  return storage;
});

/**
 * Warns if the component would delete data, and the program has not said that it may.
 * @param texts Every text that may name a place where a job writes.
 * @param writesBesideCode Whether a job is given a place to write in its own folder.
 */
export function checkOnDeleteIsChosen(storage: Arg, texts: Arg[], writesBesideCode: boolean): void {
  const onDelete = storage.at("onDelete");
  if (onDelete.isSet) return;
  const isAccountNew = !storage.at("existing").isSet;
  const usesAccount = writesBesideCode || texts.some((text) => namesAccount(text, storage.at("accountName")));
  const hasContainers = storage.at("containers").keys.length > 0;
  if (!hasContainers && !(isAccountNew && usesAccount)) return;

  const deleted = hasContainers ? "the containers with their data" : "the account, with what the jobs write there";
  onDelete.report(
    "on-delete-not-set",
    `is not set, so a rename, a move or a destroy deletes ${deleted}.`,
    'Choose "Refuse" to stop such a deploy, "Retain" to leave the data in Azure, or "Delete".',
  );
}

/** Whether a text has a URI in the pipeline's account: from `storageUri()`, or written out. */
function namesAccount({ value: text }: Arg, { value: name }: Arg): boolean {
  if (typeof text !== "string") return false;
  if (typeof name === "string" && text.includes(`@${name}.blob.`)) return true;
  return allMarkers(text).some(({ helper }) => helper === "storageUri");
}
