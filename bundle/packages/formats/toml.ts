import { lazyRequire } from "../../../support/lazy";
import { type ListName, type ReadRequirements, requirementsError } from "../requirements";
import { readRequirementsText } from "./pip";
import { checkShape, type Shape } from "./shapes";

// @ts-expect-error Its CommonJS build has no declarations of its own.
const toml = lazyRequire<typeof import("smol-toml")>(module, "smol-toml");

/** Parses a TOML file, checks the keys that are used of it, and records that it was read. */
export function readToml<T>(file: string, shape: Shape, into: ReadRequirements, list: ListName): T {
  try {
    const document = toml().parse(readRequirementsText(file, into, list));
    checkShape(document, shape, file);
    return document as T;
  } catch (error) {
    if (!(error instanceof toml().TomlError)) throw error;
    // The rest of the message quotes the file, which may hold a password.
    const [firstLine] = error.message.split("\n");
    throw requirementsError(`cannot be read: ${file}:${error.line}: ${firstLine}.`, "Correct that line.");
  }
}

export function fromToml<T>(text: string): T {
  return toml().parse(text) as T;
}

export function toToml(value: object): string {
  return toml().stringify(value);
}

/** Many keys of these files take either one value or a list. */
export function toList<T>(value: T | T[] | undefined): T[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}
