import { hasMarker } from "../../components/internal";
import type { Properties } from "../../offline/azure/wire";
import { type CommandCheckId, commandFinding } from "../../offline/checks";
import { isRecord } from "../../support/records";
import { type FileLine, type ImportContext, withNumberGetter } from "./context";

/** Keys that Data Factory writes by itself or ignores. Leaving them out needs no warning. */
const BOOKKEEPING_KEY = /^(\$schema|id|etag|apiVersion|lastPublishTime|provisioningState|osType|encryptedCredential)$/i;
const WHOLE_NUMBER = /^\s*-?\d+\s*$/;

/** For each object, its keys as they are written, by their lower case. */
const writtenKeys = new WeakMap<object, Map<string, string>>();

/**
 * Reads one object of the input. It finds keys in any case, and records which of them were taken, so that
 * `reportUntaken` can warn of the rest. That record belongs to the reader: each call of `child` starts a new one.
 */
export class JsonReader {
  /** The object itself, or an empty one if the input has something else here. Reading from it takes no key. */
  readonly value: Properties;
  private readonly takenKeys = new Set<string>();

  constructor(
    value: unknown,
    readonly context: ImportContext,
    private readonly parent?: JsonReader,
  ) {
    this.value = isRecord(value) ? value : {};
  }

  /** Where this object, or one of its keys, is in the input. An object that no file holds is placed at its parent. */
  place(key = ""): FileLine {
    const origin = this.context.origins.get(this.value);
    if (!origin) return this.parent?.place() ?? { file: "input", line: 1 };
    return { file: origin.file, line: origin.keyLines.get(this.keyAsWritten(key)) ?? origin.line };
  }

  /** `file:line:column` of this object, for a message. */
  describePlace(): string {
    const { file, line } = this.place();
    const column = this.context.origins.get(this.value)?.column ?? 1;
    return `${file}:${line}:${column}`;
  }

  /** Warns at the line of a key. With `""` for the key, warns at the line of the object. */
  warn(key: string, id: CommandCheckId, problem: string, fix?: string): void {
    this.context.warn(this.place(key), commandFinding(id, this.context.toReadable(problem), fix));
  }

  /** Warns that a key is left out. It returns `undefined`, so that a caller can warn and give up in one statement. */
  drop(key: string, reason: string): undefined {
    this.warn(key, "import-left-out", `${this.keyAsWritten(key)} ${reason}, and is not carried over.`);
  }

  /**
   * Marks a key as taken, and gives its value. `""` and `null` give `undefined`, because Data Factory's own tools write
   * them for a key that is not set.
   */
  take(key: string): unknown {
    this.takenKeys.add(key.toLowerCase());
    const writtenKey = this.keyAsWritten(key);
    const value = Object.hasOwn(this.value, writtenKey) ? this.value[writtenKey] : undefined;
    return value === "" || value === null ? undefined : value;
  }

  /** Takes a string, a number or a boolean, as text. Anything else is dropped. */
  text(key: string): string | undefined {
    const value = this.take(key);
    if (value === undefined || typeof value === "string") return value;
    if (typeof value === "number" || typeof value === "boolean") return String(value);
    return this.drop(key, "is not text");
  }

  /** Gives back a value of this key, for an argument that takes no expression. There a marker cannot be kept as text. */
  withoutMarker<T>(key: string, value: T): T | undefined {
    const hasOne = typeof value === "string" && hasMarker(value);
    return hasOne ? this.drop(key, "has text that the library would take for one of its helpers") : value;
  }

  /** Takes a whole number, or the placeholder of a config value that holds one. Anything else is dropped. */
  number(key: string): number | string | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    if (WHOLE_NUMBER.test(text)) return Number(text);
    const pieces = this.context.splitPlaceholders(text);
    const isPlaceholder = pieces.length === 1 && typeof pieces[0] === "object";
    return isPlaceholder ? withNumberGetter(text) : this.drop(key, "is not a whole number");
  }

  /** Takes one of the choices in any case, and gives it as the list has it. Anything else is dropped. */
  choice<T extends string>(key: string, choices: readonly T[]): T | undefined {
    const text = this.text(key)?.toLowerCase();
    if (text === undefined) return undefined;
    const match = choices.find((choice) => choice.toLowerCase() === text);
    return match ?? this.drop(key, `is not one of ${choices.join(", ")}`);
  }

  /** Takes a list. A single value counts as a list of one. */
  list(key: string): unknown[] {
    return [this.take(key) ?? []].flat();
  }

  /** Takes an object, and gives a new reader for it. */
  child(key: string): JsonReader {
    return new JsonReader(this.take(key), this.context, this);
  }

  /** Takes a list of objects, and gives a new reader for each. */
  children(key: string): JsonReader[] {
    return this.list(key).map((item) => new JsonReader(item, this.context, this));
  }

  /** Takes the name from `{ "referenceName": … }`. Hand-written files sometimes have only the name there. */
  reference(key: string): string | undefined {
    const value = this.take(key);
    return typeof value === "string" ? value : this.child(key).text("referenceName");
  }

  /** Takes the key `type`, and compares it in any case. */
  hasType(type: string): boolean {
    return this.text("type")?.trim().toLowerCase() === type.toLowerCase();
  }

  hasKeys(): boolean {
    return Object.keys(this.value).length > 0;
  }

  /** Warns of each key that holds something and was not taken. Values are never shown, because one may be a secret. */
  reportUntaken(): void {
    for (const [key, value] of Object.entries(this.value)) {
      const isEmpty = !value || value === "false" || (typeof value === "object" && Object.keys(value).length === 0);
      if (isEmpty || this.takenKeys.has(key.toLowerCase()) || BOOKKEEPING_KEY.test(key)) continue;
      this.drop(key, "has no argument here");
    }
  }

  private keyAsWritten(key: string): string {
    let keys = writtenKeys.get(this.value);
    if (!keys) {
      keys = new Map(Object.keys(this.value).map((writtenKey) => [writtenKey.toLowerCase(), writtenKey]));
      writtenKeys.set(this.value, keys);
    }
    return keys.get(key.toLowerCase()) ?? key;
  }
}
