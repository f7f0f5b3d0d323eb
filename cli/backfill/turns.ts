// A back-fill plans from the runs so far, so two at once would both start the same days. They take turns instead.
import { createHash, randomInt } from "node:crypto";
import { UserError } from "../../support/errors";
import { makeScratchFolder, removeFolder, scratchFoldersFor } from "../../support/scratch";
import { pause, SECOND } from "../../support/time";
import type { Target } from "./target";

const LONGEST_PAUSE = SECOND;

/** The name under which a project keeps its records of one pipeline's back-fills. */
export function recordsName(pipelineId: string): string {
  const hash = createHash("sha256").update(pipelineId.toLowerCase()).digest("hex");
  return `backfill-${hash.slice(0, 16)}`;
}

/** Does the work once no other back-fill of this pipeline is at work in the project. */
export async function inTurn<T>(
  { records, pipelineName }: Target,
  signal: AbortSignal,
  work: () => Promise<T>,
): Promise<T> {
  for (let attempt = 1; !signal.aborted; attempt++) {
    // Each makes its claim before it looks for others, so of two that start together at least one sees the other.
    const claim = makeScratchFolder(records.name, records.folder);
    try {
      const otherClaim = scratchFoldersFor(records.name, records.folder).find((folder) => folder !== claim);
      if (!otherClaim) return await work();
      if (attempt === 1) {
        console.error(
          `Waiting for another back-fill of ${pipelineName} to end. If there is none, delete ${otherClaim}`,
        );
      }
    } finally {
      removeFolder(claim);
    }
    await pause(randomInt(LONGEST_PAUSE), signal);
  }
  throw new UserError("No run was started.");
}
