import type * as pulumi from "@pulumi/pulumi";

/** Who hears of this pipeline's failed runs. Give at least one of the two. */
export interface AlertsArgs {
  /** Addresses to email. Default: none. */
  emails?: pulumi.Input<pulumi.Input<string>[]>;
  /** The resource ids of action groups to notify. Default: none. */
  actionGroupIds?: pulumi.Input<pulumi.Input<string>[]>;
}
