// Reads the format of Python's configparser, which setup.cfg and pip's settings have.
// https://docs.python.org/3/library/configparser.html#supported-ini-file-structure

/** A comment may stand between the lines of a value, also at the start of its line. */
const COMMENT_LINE = /^[ \t]*[#;].*\n?/gm;
/** The position before a line such as "[global]". */
const SECTION_START = /^(?=\[)/m;
/** "key = value" or "key: value". The value goes on over the indented and the empty lines after it. Captures both. */
const ENTRY = /^([\w.-]+)[ \t]*[=:](.*(?:\n(?:[ \t].*)?(?=\n|$))*)/gm;

export interface IniFile {
  /** A key matches in any letter case, and with "-" for "_". */
  get(section: string, key: string): string | undefined;
}

export function readIni(text: string): IniFile {
  const values = new Map<string, string>();
  for (const section of text.replace(/\r\n?/g, "\n").replace(COMMENT_LINE, "").split(SECTION_START)) {
    const name = section.slice(1, section.indexOf("]"));
    for (const [, key, value] of section.matchAll(ENTRY)) values.set(pathOf(name, key), value.trim());
  }
  return { get: (section, key) => values.get(pathOf(section, key)) };
}

function pathOf(section: string, key: string): string {
  return `${section}.${key.toLowerCase().replaceAll("-", "_")}`;
}
