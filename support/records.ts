const JSON_STRING = /"(?:[^"\\]|\\.)*"/g;
/** A run of the characters that a JSON number can have. */
const NUMBER_CHARACTERS = /[\d.eE+-]+/g;
const INTEGER = /^-?\d+$/;

/** Whether the value is an object of keys and values. A Pulumi `Output`, recognised by its `apply`, does not count. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    Object.prototype.toString.call(value) === "[object Object]" &&
    typeof (value as { apply?: unknown }).apply !== "function"
  );
}

/** Returns a record with the same keys, and with `transform` applied to each value. */
export function mapValues<T, R>(record: Record<string, T>, transform: (value: T, key: string) => R): Record<string, R> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, transform(value, key)]));
}

/**
 * Copies a value deeply, calling `replace` on each part, outermost first. If `replace` returns a value, that value
 * takes the part's place. If it returns `undefined`, the part is kept and its own parts are visited.
 */
export function replaceDeep(value: unknown, replace: (part: unknown) => unknown): unknown {
  const replacement = replace(value);
  if (replacement !== undefined) return replacement;
  if (Array.isArray(value)) return value.map((item) => replaceDeep(item, replace));
  if (isRecord(value)) return mapValues(value, (item) => replaceDeep(item, replace));
  return value;
}

/** Every string in the value, at any depth. Keys are not included. */
export function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  if (Array.isArray(value) || isRecord(value)) return Object.values(value).flatMap(stringsIn);
  return [];
}

/** Like `JSON.parse`, but throws a `RangeError` where that would round a whole number over 2^53. */
export function parseExactly(json: string): unknown {
  const withoutStrings = json.replace(JSON_STRING, "");
  const numbers = withoutStrings.match(NUMBER_CHARACTERS) ?? [];
  if (numbers.some(isRoundedInteger)) {
    throw new RangeError("a whole number over 2^53 would be rounded");
  }
  return JSON.parse(json);
}

function isRoundedInteger(text: string): boolean {
  return INTEGER.test(text) && !Number.isSafeInteger(Number(text)) && String(Number(text)) !== text;
}

/** How many items at the start of a list pass a test, which all the later ones fail. It is a binary search. */
export function countWhile<T>(items: T[], passes: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
