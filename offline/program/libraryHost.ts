// Hosts the library under `check` and in local runs, in the process that those commands start for the program.
import { subscribe } from "node:diagnostics_channel";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import type * as Pulumi from "@pulumi/pulumi";
import type { Host } from "../../components/internal";

interface Recording {
  channel: string;
  file: string;
}

/** The key and the channels come as settings, so that the process need not load a second copy of the library. */
export interface LibrarySettings extends Pick<Host, "localWheels"> {
  hostKey: string;
  /** The channel on which the library publishes its findings, and the file that gets each message as a line of JSON. */
  findings: Recording;
  /** The same for the paths that it reads. */
  reads: Recording;
  /** The same for each component's `ignoreWarnings`. */
  ignored: Recording;
}

/** Call it before the library is loaded. `unknownOutput` makes an `Output` whose value is unknown. */
export function hostLibrary(settings: LibrarySettings, pulumi: typeof Pulumi, unknownOutput: () => unknown): void {
  for (const { channel, file } of [settings.findings, settings.reads, settings.ignored]) {
    // Each message is written at once, so that none is lost when the program ends with an error.
    subscribe(channel, (message) => appendFileSync(file, `${JSON.stringify(message)}\n`));
  }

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

/** The messages that were written to a file. */
export function readRecording<T>(file: string): T[] {
  const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
  return lines.filter(Boolean).map((line) => JSON.parse(line) as T);
}
