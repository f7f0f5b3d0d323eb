import { decodeStrictly } from "../../support/textFile";
import type { CompileError } from "../outline";

/**
 * A comment on one of the first two lines that names the file's encoding, such as `# -*- coding: latin-1 -*-`.
 * See https://peps.python.org/263
 */
const ENCODING_DECLARATION = /^(?:[ \t\f]*(?:#.*)?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/;
const BYTES_SEARCHED_FOR_DECLARATION = 1024;
const UTF_8_NAME = /^utf[-_]?8/i;
/** Names of Python's encodings that Node does not know, each with the encoding that is used instead. */
const NODE_ENCODINGS = new Map([
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
  ["cp950", "big5"],
]);
/** What Node decodes an invalid byte to. */
const REPLACEMENT_CHARACTER = "\ufffd";
const NON_ASCII_BYTE = /[\x80-\xff]/g;

/** The text that Python would read from a file, or the reason why it would refuse the file. */
export function decode(content: Buffer): string | CompileError {
  if (content.includes(0)) return { line: 1, kind: "notText" };

  const head = normalizeNewlines(content.toString("latin1", 0, BYTES_SEARCHED_FOR_DECLARATION));
  const encoding = ENCODING_DECLARATION.exec(head)?.[1] ?? "utf-8";
  if (!UTF_8_NAME.test(encoding)) return normalizeNewlines(decodeAs(encoding, content));

  const text = decodeStrictly("utf-8", content);
  if (text !== undefined) return normalizeNewlines(text);
  const [textBeforeError] = content.toString().split(REPLACEMENT_CHARACTER);
  const line = normalizeNewlines(textBeforeError).split("\n").length;
  return { line, kind: "notUtf8" };
}

function decodeAs(encoding: string, content: Buffer): string {
  const label = NODE_ENCODINGS.get(encoding.toLowerCase()) ?? encoding;
  for (const spelling of [label, label.replaceAll("_", "-")]) {
    try {
      return new TextDecoder(spelling).decode(content);
    } catch {
      // Python knows more names for encodings than Node does.
    }
  }
  // Each byte that cannot be decoded becomes a letter, because a letter is valid in a string, a comment and a name.
  return content.toString("latin1").replace(NON_ASCII_BYTE, "é");
}

function normalizeNewlines(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}
