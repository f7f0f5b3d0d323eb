// The ways in which a Python or a JVM program prints a text.

/** A shorter piece of a secret, such as a line that is only a brace, would match ordinary text. */
export const SHORTEST_PIECE = 4;

/** What each encoder of URLs replaces: Python's `quote` with and without `/`, Java's `URLEncoder`, and JavaScript's. */
const ENCODED_IN_URL = [/[^\w.~/-]/gu, /[^\w.~-]/gu, /[^\w.*-]/gu, /[^\w.~!*'()-]/gu];
const PYTHON_ESCAPES: Record<string, string | undefined> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** A secret as it is, in a URL, in JSON, in Python's `repr`, and one line at a time. */
export function spellingsOf(secret: string): string[] {
  // Data Factory gives stars in place of a value that it keeps to itself.
  if (/^[\s*]*$/.test(secret)) return [];
  const lines = secret.split(/[\r\n]+/).map((line) => line.trim());
  const longLines = lines.filter((line) => line.length >= SHORTEST_PIECE);
  return [secret, ...inUrls(secret), ...inJson(secret), ...inPythonLiterals(secret), ...longLines];
}

function inUrls(text: string): string[] {
  const percentEncode = (character: string): string =>
    [...Buffer.from(character)].map((byte) => `%${toHex(byte, 2).toUpperCase()}`).join("");
  const inPaths = ENCODED_IN_URL.map((characters) => text.replace(characters, percentEncode));
  const inForms = inPaths.map((encoded) => encoded.replaceAll("%20", "+"));
  return [...inPaths, ...inForms];
}

/** Python's `json.dumps` also escapes all that is not ASCII. */
function inJson(text: string): string[] {
  const json = JSON.stringify(text).slice(1, -1);
  return [json, json.replace(/[^ -~]/g, (unit) => `\\u${toHex(unit.charCodeAt(0), 4)}`)];
}

/** The `repr` of a `str` and of its `bytes`. A quote is escaped only if the whole text has both kinds. */
function inPythonLiterals(text: string): string[] {
  const asStr = text.replace(/\\|(?! )[\p{C}\p{Z}]/gu, escapeForPython);
  const asBytes = Buffer.from(text)
    .toString("latin1")
    .replace(/\\|[^ -~]/g, escapeForPython);
  return [asStr, asBytes].flatMap((literal) => [literal, literal.replaceAll("'", "\\'")]);
}

function escapeForPython(character: string): string {
  const code = character.codePointAt(0) as number;
  if (code > 0xffff) return `\\U${toHex(code, 8)}`;
  if (code > 0xff) return `\\u${toHex(code, 4)}`;
  return PYTHON_ESCAPES[character] ?? `\\x${toHex(code, 2)}`;
}

function toHex(code: number, digits: number): string {
  return code.toString(16).padStart(digits, "0");
}
