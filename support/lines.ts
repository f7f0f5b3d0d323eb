import { countWhile } from "./records";

const LINE_BREAK = /\r\n?|\n/g;

/** Converts between offsets in a text and its lines and columns. Lines and columns count from 1. */
export class Lines {
  /** The offset at which each line starts. */
  private readonly starts = [0];

  constructor(text: string) {
    for (const lineBreak of text.matchAll(LINE_BREAK)) {
      this.starts.push(lineBreak.index + lineBreak[0].length);
    }
  }

  positionOf(offset: number): { line: number; column: number } {
    const line = countWhile(this.starts, (start) => start <= offset);
    return { line, column: offset - this.starts[line - 1] + 1 };
  }

  offsetOf(line: number, column: number): number {
    return this.starts[line - 1] + column - 1;
  }
}
