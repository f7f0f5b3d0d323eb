// What `storage.onDelete` means to Pulumi. `Delete` sets no option, so that a resource inherits the component's.
import type * as pulumi from "@pulumi/pulumi";
import { OnDelete } from "./args";

/** Whether the data must outlive every edit. */
export function isGuarded(onDelete: OnDelete): boolean {
  return onDelete !== OnDelete.Delete;
}

/** Options that leave a resource in Azure while the data is guarded, and that stop no deploy. */
export function retainOptions(onDelete: OnDelete): pulumi.CustomResourceOptions {
  return isGuarded(onDelete) ? { retainOnDelete: true } : {};
}

/**
 * Options for a resource that holds data. `Refuse` retains too, because the engine lets one deploy both lift `protect`
 * and replace the resource, and then goes by the `retainOnDelete` of the deploy before.
 * https://github.com/pulumi/pulumi/blob/v3.248.0/pkg/resource/deploy/step_generator.go#L1834
 */
export function guardOptions(onDelete: OnDelete): pulumi.CustomResourceOptions {
  return { ...retainOptions(onDelete), ...(onDelete === OnDelete.Refuse && { protect: true }) };
}
