// Checks the types in a project's file, so that a slip in it is named, and no reader has to expect one.
import { isRecord } from "../../../support/records";
import { requirementsError } from "../requirements";

/** Gives the first value that does not have the shape, if there is one. */
export type Shape = (value: unknown, key: string) => Mismatch | undefined;

interface Mismatch {
  key: string;
  /** How to write it. */
  form: string;
}

export const text: Shape = (value, key) =>
  typeof value === "string" ? undefined : { key, form: 'text in quotes, as in "1.0"' };

/** A table with these keys, none of which it must have. It may have others. */
export function table(shapes: Record<string, Shape>): Shape {
  return tableOf((value, key, name) => (Object.hasOwn(shapes, name) ? shapes[name](value, key) : undefined));
}

/** A table whose keys the user chooses. */
export function tableOf(shape: (value: unknown, key: string, name: string) => Mismatch | undefined): Shape {
  return (value, key) => {
    if (!isRecord(value)) return { key, form: "a table of keys and values" };
    const mismatches = Object.entries(value).map(([name, item]) => shape(item, key ? `${key}.${name}` : name, name));
    return mismatches.find(Boolean);
  };
}

export function listOf(shape: Shape): Shape {
  return (value, key) => {
    if (Array.isArray(value)) return value.map((item) => shape(item, key)).find(Boolean);
    return {
      key,
      form: isRecord(value) ? `a list of tables, with two brackets: [[${key}]]` : 'a list, as in ["a", "b"]',
    };
  };
}

export function oneOrMany(shape: Shape): Shape {
  return (value, key) => (Array.isArray(value) ? listOf(shape) : shape)(value, key);
}

/** A version by itself, or a table of details. */
export function textOr(details: Shape): Shape {
  return (value, key) => (isRecord(value) ? details : text)(value, key);
}

/** The error does not quote the value, which may hold a password. */
export function checkShape(document: unknown, shape: Shape, file: string): void {
  const mismatch = shape(document, "");
  if (!mismatch) return;
  throw requirementsError(
    `cannot be read: in ${file}, ${mismatch.key || "the top"} is of the wrong type.`,
    `Write it as ${mismatch.form}.`,
  );
}
