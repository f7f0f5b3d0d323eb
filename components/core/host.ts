import type { Finding } from "../../support/findings";

/** What differs when it is not a TypeScript program's deploy that runs the component, but the plugin or `check`. */
export interface Host {
  /** Stands for the program's run. The plugin needs it, because each component gets a resource monitor of its own. */
  run?: object;
  /** Puts the names in a finding as the program spells them. */
  respell?: (finding: Finding) => Finding;
  /** Is given what a constructor would have thrown. If it returns, the program goes on. */
  recover?: (error: unknown) => void;
  /** Whether Python packages are built for this machine, instead of for the cluster. */
  localWheels?: boolean;
}

/** The command and the program may each have a copy of the library, so they meet under this key in `globalThis`. */
export const HOST_KEY = "spark-pipeline:host";

/** In a deploy from TypeScript, it stays empty. */
export const host: Host = ((globalThis as Record<symbol, Host>)[Symbol.for(HOST_KEY)] ??= {});
