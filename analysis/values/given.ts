// What a job's args give to its code.

/** Stands in a text for a part that is not known before the run. */
export const GAP = "\0";

export interface GivenInputs {
  /** Undefined while the list has not resolved. An item is undefined if nothing is known of it. */
  arguments?: (string | undefined)[];
  /** By name; undefined while the names are not known. A value is undefined if nothing is known of it. */
  variables?: Map<string, string | undefined>;
  /** The job's Spark settings, in the same form. */
  settings?: Map<string, string | undefined>;
  /** Whether the job's working directory has a `.env` file. */
  hasDotEnv?: boolean;
}

/** What a job that has none of these is given. */
export const NOTHING_GIVEN: GivenInputs = { arguments: [], variables: new Map(), settings: new Map() };

/** Whether the job is, or may be, given this option or environment variable. `""` asks about any argument. */
export function mayReceive(name: string, given: GivenInputs): boolean {
  if (name !== "" && !name.startsWith("-")) return given.variables?.has(name) ?? true;
  return given.arguments?.some((argument) => argument?.startsWith(name) ?? true) ?? true;
}
