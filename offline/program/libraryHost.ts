// Hosts the library under `check` and in local runs, in the process that those commands start for the program.
import { subscribe } from "node:diagnostics_channel";
import { appendFileSync } from "node:fs";
import type * as Pulumi from "@pulumi/pulumi";
import type { Host } from "../../components/internal";

/** The key and the channel come as settings, so that the process need not load a second copy of the library. */
export interface LibrarySettings extends Pick<Host, "localWheels"> {
  hostKey: string;
  /** The channel on which the library publishes its findings, and the file that gets each message as a line of JSON. */
  findings: { channel: string; file: string };
}

/** Call it before the library is loaded. `unknownOutput` makes an `Output` whose value is unknown. */
export function hostLibrary(settings: LibrarySettings, pulumi: typeof Pulumi, unknownOutput: () => unknown): void {
  const { channel, file } = settings.findings;
  // Each message is written at once, so that none is lost when the program ends with an error.
  subscribe(channel, (message) => appendFileSync(file, `${JSON.stringify(message)}\n`));

  /** Lets a program go on when a `SparkPipeline` refuses its args, so that the errors of later ones are found too. */
  function recover(error: unknown): void {
    if (!pulumi.ResourceError.isInstance(error) || !error.resource) throw error;
    void pulumi.log.error(error.message, error.resource);
    // The component's outputs are its public fields, which have no value yet.
    for (const [key, value] of Object.entries(error.resource)) {
      if (value === undefined && !key.startsWith("_")) Object.assign(error.resource, { [key]: unknownOutput() });
    }
  }

  const host: Host = { recover, localWheels: settings.localWheels };
  Object.assign(globalThis, { [Symbol.for(settings.hostKey)]: host });
}
