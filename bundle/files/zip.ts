// Reads zips and jars synchronously.
import { statSync } from "node:fs";
import { inflateRawSync } from "node:zlib";
import { type Entry, fromRandomAccessReader, RandomAccessReader, type ZipFile } from "yauzl";
import { ifReadable } from "../../support/errors";
import { readBytes } from "../../support/files";

/** The extensions of files in the zip format. */
export const ZIP_EXTENSION = /\.(jar|zip|egg|whl)$/i;
export const JAR_EXTENSION = /\.jar$/i;

const READ_AHEAD_SIZE = 128 * 1024;
const MAX_MEMBER_SIZE = 16 * 1024 * 1024;
/** The compression method of a member that is stored as it is. */
const UNCOMPRESSED = 0;

/** One file in a zip or a jar. */
export interface Member {
  name: string;
  /** Reads up to 16 MiB. Past that, a stored member is cut short, and a compressed one throws. */
  read: () => Buffer;
}

type Callback<T> = (error: Error | null, value?: T) => void;

/**
 * Makes yauzl synchronous: yauzl calls back as soon as its reader does, and this reader calls back before it returns.
 * So a jar's problems are reported in the same error as all the others, before any resource is registered. The version
 * of yauzl is pinned because this relies on its timing.
 */
class SyncReader extends RandomAccessReader {
  /** The part of the file that was read last. */
  private chunk: Buffer = Buffer.alloc(0);
  private chunkStart = 0;

  constructor(private readonly source: string) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null, bytesRead?: number) => void,
  ): void {
    const chunkEnd = this.chunkStart + this.chunk.length;
    if (position < this.chunkStart || position + length > chunkEnd) {
      this.chunk = readBytes(this.source, position, Math.max(length, READ_AHEAD_SIZE));
      this.chunkStart = position;
    }
    const start = position - this.chunkStart;
    const bytesRead = this.chunk.copy(buffer, offset, start, start + length);
    callback(null, bytesRead);
  }
}

/** Yields the members of a zip, reading only its directory. Throws if the directory cannot be read. */
export function* members(source: string): Generator<Member> {
  const { size } = statSync(source);
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  const zip = callSync<ZipFile>((callback) => fromRandomAccessReader(new SyncReader(source), size, options, callback));

  // `readEntry` answers with an event, which these listeners pass to the callback of the current read.
  let onEntry: Callback<Entry> = () => undefined;
  zip.on("entry", (entry: Entry) => onEntry(null, entry));
  zip.on("error", (error: Error) => onEntry(error));

  for (let index = 0; index < zip.entryCount; index++) {
    const entry = callSync<Entry>((callback) => {
      onEntry = callback;
      zip.readEntry();
    });
    yield { name: entry.fileNameRaw.toString(), read: () => readMember(source, zip, entry) };
  }
}

/** The first member whose name matches. */
export function findMember(source: string, matches: (name: string) => boolean): Member | undefined {
  for (const member of members(source)) {
    if (matches(member.name)) return member;
  }
  return undefined;
}

/**
 * Whether the file lacks the record that ends every zip. yauzl's other errors do not count, because Java and Python
 * read some unusual zips that yauzl refuses.
 */
export function isNotZip(source: string): boolean {
  try {
    members(source).next();
    return false;
  } catch (error) {
    return statSync(source).size === 0 || (error as Error).message.startsWith("End of central directory record");
  }
}

/** False for a damaged zip, which is reported elsewhere, and for one of a kind that only Java and Python read. */
export function canBeListed(source: string): boolean {
  return ifReadable(() => members(source).next()) !== undefined;
}

function readMember(source: string, zip: ZipFile, entry: Entry): Buffer {
  const { fileDataStart } = callSync<{ fileDataStart: number }>((callback) =>
    zip.readLocalFileHeader(entry, { minimal: true }, callback),
  );
  const data = readBytes(source, fileDataStart, Math.min(entry.compressedSize, MAX_MEMBER_SIZE));
  return entry.compressionMethod === UNCOMPRESSED ? data : inflateRawSync(data, { maxOutputLength: MAX_MEMBER_SIZE });
}

/** Runs an operation that calls back before it returns. Returns the value that it gives, or throws its error. */
function callSync<T>(operation: (callback: Callback<T>) => void): T {
  const outcome: { error?: Error | null; value?: T } = {};
  operation((error, value) => {
    outcome.error = error;
    outcome.value = value;
  });
  if (outcome.value === undefined) throw outcome.error ?? new Error("The zip's directory cannot be read.");
  return outcome.value;
}
