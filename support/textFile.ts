import { readFileSync } from "node:fs";
import { noteRead } from "./reads";

/**
 * The characters that Windows-1252 has at 0x80 to 0x9F. `TextDecoder` cannot be used for them, because some versions of
 * Node decode that code page as Latin-1: https://github.com/nodejs/node/issues/56542
 */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/**
 * The Shift JIS bytes of two kana or common kanji in a row. In Windows-1252 the same bytes would be two symbols with a
 * letter between them, which is unlikely in real text.
 */
const SHIFT_JIS_PAIR = /([\x81-\x9f][\x40-\xfc]){2}/;

/** What a lenient decoder puts in place of invalid bytes. */
const REPLACEMENT_CHARACTER = "\ufffd";

/**
 * Reads a text file in UTF-8 or UTF-16, with or without a byte-order mark, or else in Shift JIS or Windows-1252.
 *
 * @param onGuess Nothing in a file marks it as Shift JIS or Windows-1252, so those two are guesses. This is then called
 *   with the first line that is not valid UTF-8, and the name of the guessed encoding.
 */
export function readText(path: string, onGuess?: (line: number, encoding: string) => void): string {
  noteRead(path);
  const bytes = readFileSync(path);
  // The files that we read start with an ASCII character. So UTF-16 shows as a byte-order mark, or as a zero in one of
  // the first two bytes.
  if (bytes[0] === 0xff || bytes[1] === 0) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder("utf-16be").decode(bytes);
  const utf8 = decodeStrictly("utf-8", bytes);
  if (utf8 !== undefined) return utf8;

  const latin1 = bytes.toString("latin1");
  const shiftJis = SHIFT_JIS_PAIR.test(latin1) ? decodeStrictly("shift_jis", bytes) : undefined;
  onGuess?.(firstNonUtf8Line(bytes), shiftJis ? "Shift JIS" : "Windows-1252");
  return shiftJis ?? latin1ToWindows1252(latin1);
}

/** Decodes the bytes, or returns `undefined` if they are not valid in that encoding. */
export function decodeStrictly(encoding: string, bytes: Buffer): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function firstNonUtf8Line(bytes: Buffer): number {
  const [validStart] = bytes.toString().split(REPLACEMENT_CHARACTER);
  return validStart.split("\n").length;
}

function latin1ToWindows1252(text: string): string {
  return text.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
}
