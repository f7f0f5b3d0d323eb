// @ts-expect-error Its CommonJS build has no declarations of its own.
import { parse, stringify, TomlError } from "smol-toml";
import { type ListName, type ReadRequirements, requirementsError } from "../requirements";
import { readRequirementsText } from "./pip";
import { checkShape, type Shape } from "./shapes";

/** Parses a TOML file, checks the keys that are used of it, and records that it was read. */
export function readToml<T>(file: string, shape: Shape, into: ReadRequirements, list: ListName): T {
  try {
    const document = parse(readRequirementsText(file, into, list));
    checkShape(document, shape, file);
    return document as T;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the message quotes the file, which may hold a password.
    const [firstLine] = error.message.split("\n");
    throw requirementsError(`cannot be read: ${file}:${error.line}: ${firstLine}.`, "Correct that line.");
  }
}

export function fromToml<T>(text: string): T {
  return parse(text) as T;
}

export function toToml(value: object): string {
  return stringify(value);
}

/** Many keys of these files take either one value or a list. */
export function toList<T>(value: T | T[] | undefined): T[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}
