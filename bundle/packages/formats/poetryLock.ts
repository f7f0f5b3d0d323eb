import type { ReadRequirements } from "../requirements";
import type { LockedPackage } from "./locks";
import { listOf, table, text } from "./shapes";
import { readToml } from "./toml";

type Files = { file?: string; hash?: string }[];

interface PoetryLock {
  package?: {
    name: string;
    version?: string;
    source?: { type?: string; url?: string };
    /** One environment marker, or one for each dependency group. */
    markers?: string | { main?: string };
    files?: Files;
  }[];
  /** Before Poetry 1.3, the hashes were here. */
  metadata?: { files?: Record<string, Files> };
}

const POETRY_LOCK = table({ package: listOf(table({ name: text, files: listOf(table({ file: text })) })) });

export function readPoetryLock(file: string, into: ReadRequirements): LockedPackage[] {
  const { package: packages = [], metadata } = readToml<PoetryLock>(file, POETRY_LOCK, into, "constraints");
  return packages.map(({ name, version, source = {}, markers, files = metadata?.files?.[name] ?? [] }) => ({
    name,
    version,
    marker: typeof markers === "string" ? markers : markers?.main,
    indexUrl: source.type === "legacy" ? source.url : undefined,
    sourceCode: source.type === "git" || source.type === "directory" ? source.url : undefined,
    files: files.map(({ file: fileName = "", hash }) => ({ name: fileName, hash })),
  }));
}
