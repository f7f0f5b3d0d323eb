// Keeps uv's answers in the cache, so that a preview of what has not changed needs neither uv nor the index.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { cacheFolder } from "../../support/cache";
import { ifReadable } from "../../support/errors";
import { markAsUsed } from "../../support/pruneCache";

export function readAnswer<T>(key: string): T | undefined {
  markAsUsed(fileOf(key));
  return ifReadable(() => JSON.parse(readFileSync(fileOf(key), "utf8")) as T);
}

export function saveAnswer(key: string, answer: unknown): void {
  const file = fileOf(key);
  const temporaryFile = `${file}.${process.pid}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(temporaryFile, JSON.stringify(answer));
    renameSync(temporaryFile, file);
  } catch {
    // If the cache cannot be written, the next preview asks uv again.
  }
}

function fileOf(key: string): string {
  return join(cacheFolder(), "packages-pins", key);
}
