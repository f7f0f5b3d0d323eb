import type * as Pulumi from "@pulumi/pulumi";
import { lazyRequire } from "../../support/lazy";

/**
 * Pulumi's SDK, loaded on first use. It takes most of a second to load, so files that the command line also imports
 * use this in place of an `import`.
 */
export const pulumiSdk = lazyRequire<typeof Pulumi>(module, "@pulumi/pulumi");
