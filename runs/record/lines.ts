const LINE_FEED = 0x0a;

/**
 * Gives each line of a stream to `onLine`, with one line in memory at a time. A line over `mostBytes` is given as
 * `undefined`. A last line with no line feed is dropped, since the writer was stopped in the middle of it.
 */
export async function forEachLine(
  chunks: AsyncIterable<Buffer>,
  mostBytes: number,
  onLine: (line: Buffer | undefined) => void,
): Promise<void> {
  let pieces: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length;) {
      const lineFeed = chunk.indexOf(LINE_FEED, start);
      const end = lineFeed < 0 ? chunk.length : lineFeed;
      length += end - start;
      if (length <= mostBytes) pieces.push(chunk.subarray(start, end));
      start = end + 1;
      if (lineFeed < 0) break;

      const line = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
      onLine(length <= mostBytes ? line : undefined);
      [pieces, length] = [[], 0];
    }
  }
}
