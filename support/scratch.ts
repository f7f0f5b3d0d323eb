// Temporary folders, which may hold a secret. A killed process cannot remove its own, so each is named for its process,
// and the next one removes those whose process has ended.
import { createHash } from "node:crypto";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { ifReadable } from "./errors";

/** Such as "spark-pipeline-uv-3fa9c1-4711-Xa91bC". Captures the purpose, the machine and the process's id. */
const FOLDER_NAME = /^spark-pipeline-(.+)-([\da-f]{6})-(\d+)-\w{6}$/;
/** Containers may share a folder, and a process's id means nothing in another. */
const THIS_MACHINE = createHash("sha256").update(hostname()).digest("hex").slice(0, 6);

/** Makes a folder that only this user can read. The caller removes it with `removeFolder`. */
export function makeScratchFolder(purpose: string, parent = tmpdir()): string {
  removeAbandonedFolders(parent);
  return mkdtempSync(join(parent, `spark-pipeline-${purpose}-${THIS_MACHINE}-${process.pid}-`));
}

/** The folders for one purpose whose processes may still be running. */
export function scratchFoldersFor(purpose: string, parent: string): string[] {
  removeAbandonedFolders(parent);
  const names = readdirSync(parent).filter((name) => FOLDER_NAME.exec(name)?.[1] === purpose);
  return names.map((name) => join(parent, name));
}

export function removeAbandonedFolders(parent = tmpdir()): void {
  for (const name of ifReadable(() => readdirSync(parent)) ?? []) {
    const [, , machine, pid] = FOLDER_NAME.exec(name) ?? [];
    // Another user's folder cannot be removed, and is left to that user's next command.
    if (machine === THIS_MACHINE && !isRunning(Number(pid))) ifReadable(() => removeFolder(join(parent, name)));
  }
}

export function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
