// Caches outlines in memory and on disk, by the content of their files.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { cacheFolder } from "../support/cache";
import { fingerprint } from "../support/files";
import { lazyRequire } from "../support/lazy";
import { pruneCache } from "../support/pruneCache";
import { type Outline, UNKNOWN_OUTLINE } from "./outline";

/** A larger file is generated data, which would take seconds to parse. */
const MAX_SOURCE_BYTES = 1024 * 1024;
const PARSER_DEPENDENCIES = ["./outline", "./terms", "@lezer/python", "@astral-sh/ruff-wasm-nodejs/package.json"];

const loadParser = lazyRequire<typeof import("./parse")>(module, "./parse");
const memoryCache = new Map<string, Outline>();
let parserHash: string | undefined;

/**
 * The outline of a file for a version of Python, or for any version if `python` is undefined. The parsers are loaded
 * only if the outline is not cached. Throws a `UserError` if they cannot be.
 *
 * @param isJobCode False for a library, whose values are not followed.
 */
export function outlineOf(content: Buffer, python: string | undefined, isJobCode = true): Outline {
  if (content.length > MAX_SOURCE_BYTES) return UNKNOWN_OUTLINE;
  const key = createHash("sha1").update(`${python} ${isJobCode}\0`).update(content).digest("hex");
  const outline = memoryCache.get(key) ?? cachedOnDisk(key, () => loadParser().parse(content, python, isJobCode));
  memoryCache.set(key, outline);
  return outline;
}

function cachedOnDisk(key: string, parse: () => Outline): Outline {
  parserHash ??= hashParser();
  const cache = cacheFolder();
  const file = join(cache, "outlines", parserHash, key);
  try {
    // Asked first, because an error for each missing file is slow to make.
    if (existsSync(file)) return JSON.parse(readFileSync(file, "utf8")) as Outline;
  } catch {
    // The file is half written, so parse the source.
  }
  const outline = parse();
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, JSON.stringify(outline));
    pruneCache(cache);
  } catch {
    // If the cache cannot be written, the next run is only slower.
  }
  return outline;
}

/** A hash of the code that makes an outline, so that a change to it starts a new cache. */
function hashParser(): string {
  const folder = join(__dirname, "parse");
  const ownFiles = readdirSync(folder).filter((name) => !name.endsWith(".d.ts"));
  const sources = [
    ...ownFiles.map((name) => join(folder, name)),
    ...PARSER_DEPENDENCIES.map((id) => require.resolve(id)),
  ];
  return fingerprint(sources.map((source) => [basename(source), source])).slice(0, 12);
}
