// Tells whoever listens which of the user's files and folders the library has read. `run --local --watch` watches those.
import { channel } from "node:diagnostics_channel";
import { resolve } from "node:path";

export const READS_CHANNEL = "spark-pipeline:reads";

/** For a file that decides what is uploaded, such as a list of requirements, and for a folder that is listed. */
export function noteRead(path: string): void {
  channel(READS_CHANNEL).publish(resolve(path));
}
