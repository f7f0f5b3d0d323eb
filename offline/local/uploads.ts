import { rmSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { cacheKey } from "../../support/cache";
import { fingerprint } from "../../support/files";
import { TOKENS } from "../azure/answers";
import { type BlobSource, type Properties, reveal } from "../azure/wire";
import { writeBlob } from "./blobs";
import type { LocalStorage } from "./data/storage";

/** A program's blobs, as files in a folder. All are written, because a job may use files that something else uploads. */
export class Uploads {
  readonly sources: NonNullable<LocalStorage["sources"]> = new Map();
  /** By each file's path. The stamp changes when any of its sources does. The hash is made when it is asked for. */
  private readonly written = new Map<string, { stamp: string; hash?: string }>();

  constructor(readonly folder: string) {}

  /** Writes the blobs that are new or have changed, and removes those that are gone. */
  async update(resources: { type: string; name: string; inputs: Properties }[]): Promise<void> {
    const gone = new Set(this.written.keys());
    const wanted = new Map<string, BlobSource>();
    for (const { name, inputs } of resources.filter(({ type }) => type === TOKENS.blob)) {
      const blob = reveal(inputs) as { containerName: string; blobName?: string; source?: BlobSource };
      // Joining to "/" first keeps a name with ".." inside its container.
      const path = join(this.folder, blob.containerName, join("/", blob.blobName ?? name));
      wanted.set(path, blob.source ?? {});
      gone.delete(path);
    }
    for (const path of gone) {
      rmSync(path, { force: true });
      this.written.delete(path);
      this.sources.delete(path);
    }
    for (const [path, source] of wanted) await this.write(path, source);
  }

  /** The user's files that are uploaded. */
  sourceFiles(): string[] {
    return [...this.sources.values()].flat().map(([, source]) => source);
  }

  /** A hash of the names and the contents of the blobs in a folder, which is given as `container/path`. */
  hashOf(rootPath: string): string {
    const prefix = join(this.folder, rootPath) + sep;
    const hashes: string[] = [];
    for (const [path, file] of this.written) {
      if (path.startsWith(prefix)) hashes.push((file.hash ??= fingerprint([["", path]])) + path.slice(prefix.length));
    }
    return cacheKey(hashes.sort());
  }

  private async write(path: string, blob: BlobSource): Promise<void> {
    const members = Object.entries(blob.assets ?? { "": blob });
    const sources = members.flatMap(([member, { path: source }]): [string, string][] =>
      source ? [[member, source]] : [],
    );
    const versions = sources.map(([, source]) => statSync(source)).map(({ size, ctimeMs }) => [size, ctimeMs]);
    const stamp = cacheKey(blob, versions);
    if (this.written.get(path)?.stamp === stamp) return;
    // The old copy may be read-only, as its source is.
    rmSync(path, { force: true });
    await writeBlob(blob, path);
    this.written.set(path, { stamp });
    this.sources.set(path, sources);
  }
}
