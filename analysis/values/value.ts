// What a term may come to, and how such results are combined.
import type { Module } from "../importPath";
import { GAP } from "./given";

/** One of the job's modules, or a function or a class in one. An instance is not told apart from its class. */
export interface Reference {
  module: Module;
  /** Such as "Config.load". It is "" for the module itself. */
  name: string;
}

/** `undefined` is a value of which nothing is known. A text may have gaps, and may start at a module's file. */
export type Value =
  | string
  | number
  | boolean
  | null
  | undefined
  | Reference
  /** `sys.argv`, from an index on. */
  | { argvFrom: number }
  | { isParsedArguments: true };

/** A line runs with one of these values, and it is not known which. So it surely fails only if all of them do. */
export type Alternatives = Value[];

/** A line runs once for each of these, as when its function is called from several places. */
export type Uses = Alternatives[];

const MOST_USES = 24;
const MOST_ALTERNATIVES = 8;

export const UNKNOWN_USES: Uses = [[undefined]];

export function only(value: Value): Uses {
  return [[value]];
}

export function isReference(value: Value): value is Reference {
  return typeof value === "object" && value !== null && "module" in value;
}

/** Each of these happens. */
export function eachOf(lists: Uses[]): Uses {
  return lists.flat().slice(0, MOST_USES);
}

/** One of these happens. */
export function oneOf(lists: Uses[]): Uses {
  return product(lists).map((choice) => limited(choice.flat()));
}

/** The result of `compute` for each way to choose one value of each operand. */
export function combine(operands: Uses[], compute: (values: Value[]) => Uses): Uses {
  const results = product(operands).map((choice) => {
    const count = choice.reduce((total, alternatives) => total * alternatives.length, 1);
    return count > MOST_ALTERNATIVES ? UNKNOWN_USES : oneOf(product(choice).map(compute));
  });
  return eachOf(results);
}

function product<T>(lists: T[][]): T[][] {
  const extend = (rows: T[][], items: T[]): T[][] => rows.flatMap((row) => items.map((item) => [...row, item]));
  return lists.reduce<T[][]>((rows, items) => extend(rows, items).slice(0, MOST_USES), [[]]);
}

function limited(alternatives: Alternatives): Alternatives {
  const distinct = [...new Set(alternatives)];
  return distinct.length > MOST_ALTERNATIVES ? [undefined] : distinct;
}

/** Whether a text is known to its last character. */
export function isWholeText(value: Value): value is string {
  return typeof value === "string" && !value.includes(GAP);
}

/** The first result of `judge` for a use in which it gives one for every alternative. */
export function firstCertain<T>(uses: Uses, judge: (value: Value) => T | undefined): T | undefined {
  return allCertain(uses, judge)[0];
}

/** One result of `judge` for each such use. */
export function allCertain<T>(uses: Uses, judge: (value: Value) => T | undefined): T[] {
  const results = uses.map((alternatives) => alternatives.map(judge));
  return results.filter((list) => list.length > 0 && !list.includes(undefined)).map(([first]) => first as T);
}

/** A judge for `firstCertain` and its like, which takes each whole text that matches. */
export function textMatching(pattern: RegExp): (value: Value) => string | undefined {
  return (value) => (isWholeText(value) && pattern.test(value) ? value : undefined);
}
