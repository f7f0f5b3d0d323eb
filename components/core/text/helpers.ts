import { marker } from "../markers";

/** The value that a pipeline parameter has in this run. */
export function parameter(name: string): string {
  return marker("parameter", name);
}

/** The value of a Data Factory expression, such as `"pipeline().RunId"`. A leading `@` is optional. */
export function expression(text: string): string {
  return marker("expression", text);
}

/**
 * The URI of `"container/path"` in the pipeline's storage account: `wasbs://`, or `abfss://` on ADLS Gen2. With
 * `blobPath()` for its path, it is in the account that the trigger watches.
 */
export function storageUri(path: string): string {
  return marker("storageUri", path);
}

/** The URI of a file or folder in this job's own folder. */
export function jobUri(path: string): string {
  return marker("jobUri", path);
}

/**
 * In a job's `env`, `sparkConfig` or `arguments`: the value of an entry of `secrets`. The factory reads it from Key Vault
 * just before the job starts, so it never passes through Pulumi.
 */
export function vaultSecret(name: string): string {
  return marker("vaultSecret", name);
}

/** How a trigger's time is changed before it is written. */
export interface TimeOptions {
  /** The zone whose clock to read: an IANA zone, such as `"Australia/Sydney"`, or a Windows one. Default: `"UTC"`. */
  timeZone?: string;
  /**
   * A duration with a sign, such as `"-1d"`, `"+2h"` or `"-1 month"`. Whole days and months move the zone's calendar, so
   * no date is skipped when the clocks change. Default: none.
   */
  offset?: string;
}

/**
 * In a schedule's or a tumbling window's parameters: when the run was due.
 * @param format A .NET date format, such as `"yyyy-MM-dd"`. Default: ISO 8601.
 * @param options Default: the time in UTC, unchanged.
 * @example
 * // Yesterday's date in Sydney
 * scheduledTime("yyyy-MM-dd", { timeZone: "Australia/Sydney", offset: "-1d" })
 */
export function scheduledTime(format?: string, options?: TimeOptions): string;
/** As the callback of `map`, which passes an index too. */
export function scheduledTime(format: string, index: number): string;
export function scheduledTime(format = "", options?: TimeOptions | number): string {
  return marker("scheduledTime", format, options);
}

/**
 * In a tumbling window's parameters: the start of the window.
 * @param format A .NET date format, such as `"yyyy-MM-dd"`. Default: ISO 8601.
 * @param options Default: the time in UTC, unchanged.
 */
export function windowStart(format?: string, options?: TimeOptions): string;
/** As the callback of `map`, which passes an index too. */
export function windowStart(format: string, index: number): string;
export function windowStart(format = "", options?: TimeOptions | number): string {
  return marker("windowStart", format, options);
}

/**
 * In a tumbling window's parameters: the end of the window.
 * @param format A .NET date format, such as `"yyyy-MM-dd"`. Default: ISO 8601.
 * @param options Default: the time in UTC, unchanged.
 */
export function windowEnd(format?: string, options?: TimeOptions): string;
/** As the callback of `map`, which passes an index too. */
export function windowEnd(format: string, index: number): string;
export function windowEnd(format = "", options?: TimeOptions | number): string {
  return marker("windowEnd", format, options);
}

/** In a `blobCreated` trigger's parameters: the new blob, as `"container/path"`. */
export function blobPath(): string {
  return marker("blobPath", "");
}
