// Recognises files that are not what their names say: truncated archives, other formats and Git LFS pointers.
import { readFileSync, statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { readBytes } from "../../support/files";
import type { LocalFile } from "./walk";
import { isNotZip, ZIP_EXTENSION } from "./zip";

const GZIP_EXTENSION = /\.(tar\.gz|tgz)$/i;
const TAR_EXTENSION = /\.tar$/i;

// How files start, with one character for each byte.
const ZIP_SIGNATURE = "PK";
const GZIP_SIGNATURE = "\x1f\x8b";
const GIT_LFS_SIGNATURE = "version https://git-lfs";
const UTF8_BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

/** Only unpacking a gzip file shows whether it is complete. At most this many bytes are read or unpacked for that. */
const MAX_GUNZIP_SIZE = 32 * 1024 ** 2;
const TAR_BLOCK_SIZE = 512;
const REBUILD = "Build or download it again.";

export interface Damage {
  /** Continues a sentence about the file, such as "is cut off". */
  problem: string;
  fix: string;
}

/** What is wrong with a file, or `undefined` if nothing shows that it is damaged. */
export function findDamage({ path, source }: LocalFile): Damage | undefined {
  const header = readBytes(source, 0, 64).toString("latin1");
  if (header.replace(UTF8_BYTE_ORDER_MARK, "").startsWith(GIT_LFS_SIGNATURE)) {
    return { problem: "is a Git LFS pointer, not the file", fix: "Run git lfs pull." };
  }
  if (ZIP_EXTENSION.test(path)) return findZipDamage(source, header);

  const { size } = statSync(source);
  const isGzip = header.startsWith(GZIP_SIGNATURE);
  if (GZIP_EXTENSION.test(path)) {
    if (!isGzip) return { problem: "is not a gzip file", fix: "Give it the ending of its real format." };
    if (size <= MAX_GUNZIP_SIZE && isTruncatedGzip(source)) return { problem: "is cut off", fix: REBUILD };
  } else if (TAR_EXTENSION.test(path) && !isGzip && !isCompleteTar(source, size)) {
    return { problem: "is not a tar file, or is cut off", fix: REBUILD };
  }
  return undefined;
}

function findZipDamage(source: string, header: string): Damage | undefined {
  if (!isNotZip(source)) return undefined;
  if (header === "") return { problem: "is empty", fix: REBUILD };
  if (header.startsWith(ZIP_SIGNATURE)) return { problem: "is cut off", fix: REBUILD };
  return { problem: "is not a zip file", fix: REBUILD };
}

function isTruncatedGzip(source: string): boolean {
  try {
    gunzipSync(readFileSync(source), { maxOutputLength: MAX_GUNZIP_SIZE });
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "Z_BUF_ERROR";
  }
}

/** A tar file is a whole number of blocks, and its last block is all zeros. */
function isCompleteTar(source: string, size: number): boolean {
  if (size === 0 || size % TAR_BLOCK_SIZE !== 0) return false;
  const lastBlock = readBytes(source, size - TAR_BLOCK_SIZE, TAR_BLOCK_SIZE);
  return lastBlock.every((byte) => byte === 0);
}
