import type * as pulumi from "@pulumi/pulumi";
import { pulumiSdk } from "./pulumi";

/**
 * An optional argument. As an `Output` it may still resolve to nothing, so `??` is not enough for it: use `withDefault`
 * or `mapInput`.
 */
export type OptionalInput<T> = pulumi.Input<T | undefined>;

/** An input's type without `undefined` and `null`, also inside an `Output` or a promise. */
export type Present<T> =
  T extends pulumi.OutputInstance<infer Value>
    ? pulumi.OutputInstance<NonNullable<Value>>
    : T extends Promise<infer Value>
      ? Promise<NonNullable<Value>>
      : NonNullable<T>;

/** Whether the value is an `Output` or a promise. */
export function isPending(value: unknown): value is pulumi.Output<unknown> | Promise<unknown> {
  return pulumiSdk().Output.isInstance(value) || value instanceof Promise;
}

/** An `Output` that a preview shows as unknown. The SDK exports `unknown` for this, but does not declare it. */
export function unknownOutput(): pulumi.Output<never> {
  const sdk = pulumiSdk() as { unknown?: object };
  return toOutput(sdk.unknown) as pulumi.Output<never>;
}

/** `pulumi.output` for a value of any type, which its own typings do not allow. */
export function toOutput(input: unknown): pulumi.Output<unknown> {
  return pulumiSdk().output(input);
}

/** A plain value, or `undefined` for a pending one. A check can skip that, as it runs again once it has resolved. */
export function ifKnown<T>(input: OptionalInput<T>): T | undefined {
  return isPending(input) ? undefined : input;
}

/** Like `apply`, but a plain value gives a plain result, and `undefined` stays `undefined`. */
export function mapInput<T, R>(input: pulumi.Input<NoInfer<T>>, change: (value: T) => pulumi.Input<R>): pulumi.Input<R>;
export function mapInput<T, R>(
  input: OptionalInput<NoInfer<T>>,
  change: (value: T) => pulumi.Input<R>,
): OptionalInput<R>;
export function mapInput(input: unknown, change: (value: unknown) => unknown): unknown {
  if (isPending(input)) return toOutput(input).apply((value) => toOutput(mapInput(value, change)));
  return input === undefined ? undefined : change(input);
}

/** Like `input ?? fallback`, but also for an `Output` or a promise that resolves to nothing. */
export function withDefault<T>(input: OptionalInput<NoInfer<T>>, fallback: pulumi.Input<T>): pulumi.Input<T> {
  if (!isPending(input)) return input ?? fallback;
  return toOutput(input).apply((value) => value ?? fallback) as pulumi.Output<T>;
}

/** The value of an input that has resolved. */
export interface Resolved {
  value: unknown;
  secret: boolean;
}

/** Waits for an input. Gives `undefined` for one that stays unknown, as in a preview. */
export async function awaitInput(input: unknown): Promise<Resolved | undefined> {
  // `apply` never calls back for an unknown value, so a promise that it resolves could hang. `isSecret` resolves
  // either way, and only after the callback has had its chance to run.
  const values: unknown[] = [];
  const applied = toOutput(input).apply((value) => values.push(value));
  const secret = await pulumiSdk().isSecret(applied);
  return values.length > 0 ? { value: values[0], secret } : undefined;
}

/**
 * From where an input with no value in a preview may still get one in the real deploy. A provider leaves out the nested
 * outputs that it does not know yet, and another stack may be deployed in between.
 */
export async function laterSourceOf(input: unknown): Promise<LaterSource | undefined> {
  const { runtime, getAllResources, StackReference } = pulumiSdk();
  const sources = runtime.isDryRun() ? [...(await getAllResources(toOutput(input)))] : [];
  if (sources.length === 0) return undefined;
  return sources.every((resource) => resource instanceof StackReference) ? "stack" : "resource";
}
export type LaterSource = "stack" | "resource";
