/**
 * The Pythons that can be shipped with a job. Spark 3.3 declares support up to 3.10, and its cloudpickle fails on 3.11.
 * https://github.com/apache/spark/blob/v3.3.4/python/setup.py
 */
export const INTERPRETERS = ["3.9", "3.10"] as const;
export type Interpreter = (typeof INTERPRETERS)[number];
export const NEWEST_INTERPRETER: Interpreter = "3.10";

/** A late release of each Python. Many packages refuse the first, such as 3.8.0, which no cluster runs. */
const LATE_RELEASES = ["3.7.17", "3.8.20", "3.9.23", "3.10.22", "3.11.13", "3.12.11", "3.13.7"];

/** The minor version: 8 for "3.8" or "3.8.10". */
export function minorVersionOf(python: string): number {
  return Number(python.split(".")[1]);
}

/** The version to choose wheels for: the one given if it has a patch number, or else a late release of it. */
export function fullVersionOf(python: string): string {
  return LATE_RELEASES.find((release) => release.startsWith(`${python}.`)) ?? python;
}

export function isOlderThanInterpreter(python: string): boolean {
  return minorVersionOf(python) < minorVersionOf(NEWEST_INTERPRETER);
}
