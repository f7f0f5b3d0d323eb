import type * as pulumi from "@pulumi/pulumi";
import { type Finding, isError, type Reporter } from "../../../support/findings";
import { isRecord } from "../../../support/records";
import { findCredentials } from "../../../support/secrets/find";
import { createMasker, MASK, maskCredentials } from "../../../support/secrets/mask";
import { isSecretName, isValueOfSecretOption } from "../../../support/secrets/names";
import { quote } from "../../../support/wording";
import { type CheckId, componentFinding } from "../checks";
import { isPending, type LaterSource, type Resolved, unknownOutput } from "../inputs";

/** A check that is left until the end of the last pass. */
export interface SlowCheck {
  /** Does the slow part ahead of time, in short steps, so that `run` is quick. `run` also works without it. */
  prepare: () => Promise<void>;
  run: () => void;
}

/** One reading of a component's args. `verify` explains why there are two. */
export interface Pass {
  readonly findings: Finding[];
  readonly slowChecks: SlowCheck[];
  /** The value of each `Output` or promise that has resolved. */
  readonly resolved: Map<unknown, Resolved>;
  /** Those of them that have no value in this preview, each with where the deploy may get one from. */
  readonly expectedLater: Map<unknown, LaterSource | undefined>;
  /** What the rules made of the resolved inputs, by path. */
  readonly results: Map<string, unknown>;
  /** The slow work that the first pass did, which the second reuses. */
  readonly memo: Map<string, { result: unknown; findings: Finding[] }>;
  /** An `Output` of the result that the second pass will store under this path, once the input has resolved. */
  readonly defer: (input: unknown, path: string) => pulumi.Output<unknown>;
  /** Reads an input by itself when it has resolved. All that is found then is a warning. */
  readonly readLater: (input: unknown, path: string, read: (arg: Arg) => unknown) => pulumi.Output<unknown>;
}

/** Why a value is kept out of messages. */
interface Secrecy {
  /** It is a secret, or a part of one, and so is all that is inside it. */
  isSecret?: boolean;
  /** It stands under a name such as `password`. That says nothing of the arguments inside it. */
  hasSecretName?: boolean;
}

const LONGEST_QUOTE = 160;
/** A credential that starts in the quoted part of a value is found if it ends within this many characters. */
const LONGEST_SEARCH = 4096;
const IDENTIFIER = /^[A-Za-z_]\w*$/;

/** One argument of the component, at any depth: its path, its value, and the way to report on it. */
export class Arg implements Reporter<CheckId> {
  /** The plain value. For an `Output`, that is the `Output` itself until it has resolved. */
  readonly value: unknown;
  /** Whether the value came from an `Output` or a promise. */
  readonly wasOutput: boolean;
  readonly isSecret: boolean;

  constructor(
    private readonly pass: Pass,
    /** Such as `jobs.clean.arguments[0]`. */
    readonly path: string,
    /** As the program wrote it, which may be an `Output`. */
    readonly input: unknown,
    private readonly secrecy: Secrecy = {},
  ) {
    const resolved = pass.resolved.get(input);
    this.value = resolved ? resolved.value : input;
    this.wasOutput = resolved !== undefined;
    this.isSecret = secrecy.isSecret === true || resolved?.secret === true;
  }

  /** Whether it has a value. An `Output` counts as one until it resolves to nothing. */
  get isSet(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** Whether the program gives something here, even an `Output` that has resolved to nothing. */
  get isInProgram(): boolean {
    return this.isSet || this.wasOutput;
  }

  /** Whether its key, or the option before it in a list, is a name such as `password`. */
  get hasSecretName(): boolean {
    return this.secrecy.hasSecretName === true;
  }

  /** The keys of an object, or the indexes of a list. */
  get keys(): string[] {
    return Array.isArray(this.value) || isRecord(this.value) ? Object.keys(this.value) : [];
  }

  get children(): Arg[] {
    return this.keys.map((key) => this.at(key));
  }

  /** This argument, shown as `[secret]` in messages. */
  get masked(): Arg {
    return new Arg(this.pass, this.path, this.input, { isSecret: true });
  }

  /** This argument, for a message that should not start with its value. */
  get withoutValue(): Arg {
    return this.withValue(undefined);
  }

  /** Whether an error has been reported on this argument, or on one inside it. */
  get hasErrors(): boolean {
    const isInside = (path = ""): boolean => [".", "["].some((sign) => `${path}.`.startsWith(this.path + sign));
    return this.pass.findings.some((finding) => isError(finding) && isInside(finding.path));
  }

  /** This argument, as if the program had given it another value. */
  withValue(value: unknown): Arg {
    return new Arg(this.pass, this.path, value, { ...this.secrecy, isSecret: this.isSecret });
  }

  /** The argument inside this one. It need not be there. */
  at(key: string | number): Arg {
    const { value, path, isSecret } = this;
    if (Array.isArray(value)) {
      const index = Number(key);
      const hasSecretName = isValueOfSecretOption(value[index - 1], value[index]);
      return new Arg(this.pass, `${path}[${key}]`, value[index], { isSecret, hasSecretName });
    }
    const name = String(key);
    const step = IDENTIFIER.test(name) ? `${path && "."}${name}` : `[${quote(name)}]`;
    const child = isRecord(value) && Object.hasOwn(value, name) ? value[name] : undefined;
    const hasSecretName = name === "default" ? this.hasSecretName : isSecretName(name);
    return new Arg(this.pass, path + step, child, { isSecret, hasSecretName });
  }

  /** See `Reporter`. It returns `undefined`, so that a rule can report and give up in one statement. */
  report(id: CheckId, problem: string, fix?: string, hint?: string): undefined {
    const advice = [fix, hint && this.safeHint(hint)].filter(Boolean).join(" ");
    this.add(componentFinding(id, problem, advice));
  }

  add(finding: Finding): undefined {
    const message = [this.describeValue(), finding.message].filter(Boolean).join(" ");
    this.pass.findings.push({ ...finding, path: this.path || "args", message: message.replace(/[\r\n]+/g, " ") });
  }

  /** Reports that a value is missing. If the deploy may still bring one, gives an unknown value instead. */
  reportMissing(finding: Finding): pulumi.Output<never> | undefined {
    const source = this.pass.expectedLater.get(this.input);
    if (!source) return this.add(finding);
    if (source === "stack")
      this.add(
        componentFinding(
          "output-sent-empty",
          "is an output that the other stack does not have yet.",
          "Check the name given to getOutput(), or deploy that stack first.",
        ),
      );
    this.pass.results.set(this.path, unknownOutput());
    return unknownOutput();
  }

  /** Reads the value now. If it has not resolved yet, gives an `Output` of what the second pass will read. */
  resolve<T>(read: (arg: Arg) => T | undefined): pulumi.Input<T> | undefined {
    if (isPending(this.value)) return this.pass.defer(this.value, this.path) as pulumi.Output<T>;
    const result = read(this);
    if (this.wasOutput) this.pass.results.set(this.path, result);
    return result;
  }

  /**
   * Computes a value from several arguments: now if all of them are plain, or else when they have resolved. In a
   * preview the result is unknown if one of them is. `name` tells apart two such values of one argument.
   */
  computeFrom<T>(name: string, inputs: Arg[], compute: () => T): pulumi.Input<T> {
    const key = `${this.path}\n${name}`;
    const pending = inputs.map(({ value }) => value).filter(isPending);
    if (pending.length > 0) return this.pass.defer(pending, key) as pulumi.Output<T>;
    const result = compute();
    this.pass.results.set(key, result);
    return result;
  }

  /** Reads the value when all of it has resolved. No resource waits for that, so it may be the component's own output. */
  whenResolved(read: (arg: Arg) => unknown): pulumi.Output<unknown> {
    return this.pass.readLater(this.value, this.path, read);
  }

  /** Does slow work, such as reading the disk, once for each key. The second pass gets its result and its findings. */
  memoize<T>(key: string, work: () => T): T {
    const { memo, findings } = this.pass;
    const memoKey = `${this.path}\n${key}`;
    const earlier = memo.get(memoKey);
    if (earlier) {
      findings.push(...earlier.findings);
      return earlier.result as T;
    }
    const countBefore = findings.length;
    const result = work();
    memo.set(memoKey, { result, findings: findings.slice(countBefore) });
    return result;
  }

  /** Adds a check on which the plan does not depend. It is prepared while Pulumi starts its providers. */
  checkLater(check: SlowCheck): void {
    this.pass.slowChecks.push(check);
  }

  private describeValue(): string | undefined {
    const { value } = this;
    if (typeof value !== "string" && typeof value !== "number" && typeof value !== "boolean") return undefined;
    if (this.isSecret || this.hasSecretName) return MASK;
    if (typeof value !== "string") return String(value);
    const masked = maskCredentials(value.slice(0, LONGEST_SEARCH));
    return quote(masked.length > LONGEST_QUOTE ? `${masked.slice(0, LONGEST_QUOTE)}…` : masked);
  }

  /** A hint may quote the value, so it is left out for a secret, and masked for a value with a credential in it. */
  private safeHint(hint: string): string | undefined {
    if (this.isSecret || this.hasSecretName) return undefined;
    const text = typeof this.value === "string" ? this.value.slice(0, LONGEST_SEARCH) : "";
    const mask = createMasker(findCredentials(text).map(({ value }) => value));
    return maskCredentials(mask(hint));
  }
}
