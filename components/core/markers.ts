// A helper such as `parameter("day")` returns a marker: the text <<spark-pipeline:HELPER:ARGUMENT>>. A marker is an
// ordinary string, so a program can put it inside any other string. `text/compile.ts` turns it into an expression.
// Options follow the helper's name: <<spark-pipeline:scheduledTime;timeZone=Asia/Tokyo;offset=-1d:yyyy-MM-dd>>.

export const HELPERS = [
  "parameter",
  "expression",
  "storageUri",
  "jobUri",
  "scheduledTime",
  "windowStart",
  "windowEnd",
  "blobPath",
  "vaultSecret",
] as const;
export type Helper = (typeof HELPERS)[number];

/** A parsed marker: one call of a helper. */
export interface Marker {
  helper: Helper;
  argument: string;
  options: Record<string, string>;
}

export const MARKER_PREFIX = "<<spark-pipeline:";
/** Such as `<<spark-pipeline:parameter:day>>`. Its groups are the helper, the options and the argument. */
const MARKER = new RegExp(`${MARKER_PREFIX}(${HELPERS.join("|")})((?:;\\w+=[^<>:;]*)*):([^<>]*)>>`, "g");
/** The start of a marker, as someone may type or mistype it. */
const MARKER_START = /<\s*spark[-_ ]?pipeline\s*[:;]/i;

/**
 * The characters that are percent-encoded in an argument, because they could end the marker or be changed by
 * `JSON.stringify`. The encoding also lets one marker sit inside the argument of another.
 */
const CHARACTERS_TO_ENCODE = /[%<>"'\\\n\r\t]/g;
const CHARACTERS_TO_ENCODE_IN_OPTION = /[%<>"'\\\n\r\t:;]/g;
const ENCODED_CHARACTER = /%([0-9a-f]{2})/gi;

/** Writes the marker for a call of a helper. */
export function marker(helper: Helper, argument: string, options: object | number = {}): string {
  // `formats.map(scheduledTime)` passes each index too.
  if (typeof options === "number") return marker(helper, argument);
  if (typeof options !== "object") throw new TypeError(`${helper}() takes its options as an object.`);
  const givenOptions = Object.entries(options ?? {}).filter(([, value]) => value !== undefined) as string[][];
  if (typeof argument !== "string" || givenOptions.some(([, value]) => typeof value !== "string")) {
    throw new TypeError(`${helper}() takes a string. For an Output, use output.apply((text) => ${helper}(text)).`);
  }
  const optionTexts = givenOptions.map(
    ([key, value]) => `;${key}=${percentEncode(value, CHARACTERS_TO_ENCODE_IN_OPTION)}`,
  );
  return `${MARKER_PREFIX}${helper}${optionTexts.join("")}:${percentEncode(argument, CHARACTERS_TO_ENCODE)}>>`;
}

function percentEncode(text: string, characters: RegExp): string {
  return text.replace(characters, (character) => {
    const hex = character.charCodeAt(0).toString(16);
    return `%${hex.padStart(2, "0")}`;
  });
}

function percentDecode(text: string): string {
  return text.replace(ENCODED_CHARACTER, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** Whether any helper is used in the text. */
export function hasMarker(text: string): boolean {
  return text.search(MARKER) >= 0;
}

/** Splits the text into literal pieces and markers, in order. */
export function splitMarkers(text: string): (string | Marker)[] {
  const pieces: (string | Marker)[] = [];
  let position = 0;
  for (const match of text.matchAll(MARKER)) {
    const [markerText, helper, encodedOptions, encodedArgument] = match;
    pieces.push(text.slice(position, match.index));
    pieces.push({
      helper: helper as Helper,
      argument: percentDecode(encodedArgument),
      options: parseOptions(encodedOptions),
    });
    position = match.index + markerText.length;
  }
  pieces.push(text.slice(position));
  return pieces.filter((piece) => piece !== "");
}

function parseOptions(encodedOptions: string): Record<string, string> {
  const matches = [...encodedOptions.matchAll(/;(\w+)=([^;]*)/g)];
  return Object.fromEntries(matches.map(([, key, value]) => [key, percentDecode(value)]));
}

/** Whether the text has the start of a marker that is not whole: one that is misspelt, cut short or wrongly nested. */
export function hasBrokenMarker(text: string): boolean {
  return splitMarkers(text).some((piece) =>
    typeof piece === "string" ? MARKER_START.test(piece) : hasBrokenMarker(piece.argument),
  );
}

/** Every marker in the text, including those inside other markers. */
export function allMarkers(text: string): Marker[] {
  const outerMarkers = splitMarkers(text).filter((piece) => typeof piece !== "string");
  return outerMarkers.flatMap((outer) => [outer, ...allMarkers(outer.argument)]);
}

/** The text with `filler` in place of each marker, for rules that look only at the literal part. */
export function fillMarkers(text: string, filler: string): string {
  return text.replace(MARKER, filler);
}
