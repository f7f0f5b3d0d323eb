// Finds what Data Factory would fail on in an expression, from what is known before a run: the functions, the types of
// their arguments, the constants, and which values exist in that place.
import { didYouMean, nearest } from "../../../support/wording";
import type { Marker } from "../markers";
import { callFunction, inFunction, readMember } from "./evaluate";
import { functionNamed, FUNCTIONS, VARYING_FUNCTIONS } from "./functions";
import { checkType, type ExpressionFunction, parametersFor } from "./functions/signature";
import type { Expression } from "./parse";
import { constantOf, isCallOf, nodesOf } from "./queries";
import {
  EvaluationError,
  fail,
  findKey,
  typeOf,
  UnsupportedError,
  type Value,
  VALUE_TYPES,
  type ValueType,
} from "./values";

/** What is known of a value before a run. An empty object says that nothing is. */
export interface Known {
  types?: readonly ValueType[];
  /** The value itself, if it is the same in every run. */
  value?: Value;
  /** For an object whose keys are all known. */
  members?: Record<string, Known>;
  /** For such an object: what to do about a key that it lacks. Default: choose one of its keys. */
  adviceFor?: (key: string) => string | undefined;
}

/** What an expression can read, in one place of a pipeline or a trigger. */
export interface ExpressionScope {
  /** What each of `pipeline()`, `trigger()` and the like gives there. `activity()` and `variables()` go by name. */
  systemValues: Record<string, Known>;
  /** For each such function that has no value there: why not, and what to do. */
  unavailable: Record<string, string>;
  /** What is known of a helper's value. */
  helperValue: (marker: Marker) => Known;
  /** Whether a literal has a helper in it, and so is no constant. */
  hasHelper: (text: string) => boolean;
  /** The keys that the conditions around this part test for, with `contains()`. */
  testedKeys?: string[];
}

/** Why Data Factory would fail. */
export interface Fault {
  /** Starts in lower case, and has no full stop. */
  problem: string;
  fix: string;
}

const TAKES_NAME = ["activity", "variables"];
const GENERAL_FIX = "Correct the expression.";

class FaultError extends EvaluationError {
  constructor(readonly fault: Fault) {
    super(fault.problem);
  }
}

/** The first fault in an expression, if it has one. */
export function findFault(tree: Expression, scope: ExpressionScope): Fault | undefined {
  try {
    infer(tree, scope, true);
    return undefined;
  } catch (error) {
    if (error instanceof FaultError) return error.fault;
    if (error instanceof EvaluationError) return { problem: error.message, fix: GENERAL_FIX };
    throw error;
  }
}

/** @param alwaysRuns False in a branch of `if()` and the like, where `int('no day given')` is a way to raise an error. */
function infer(node: Expression, scope: ExpressionScope, alwaysRuns: boolean): Known {
  switch (node.kind) {
    case "literal":
      return typeof node.value === "string" && scope.hasHelper(node.value)
        ? { types: ["String"] }
        : constant(node.value);
    case "helper":
      return scope.helperValue(node.marker);
    case "member": {
      const isTested = findKey(scope.testedKeys ?? [], constantOf(node.key) ?? "") !== undefined;
      const target = infer(node.target, scope, alwaysRuns);
      return inferMember(target, infer(node.key, scope, alwaysRuns), node.optional || isTested, alwaysRuns);
    }
    case "call": {
      const definition = functionNamed(node.name);
      const args = node.args.map((arg, index) => {
        const isConditional = definition?.isLazy && index > 0;
        return isConditional
          ? infer(arg, withTestsOf(node.args.slice(0, index), scope), false)
          : infer(arg, scope, alwaysRuns);
      });
      return definition ? inferCall(node.name, definition, args, alwaysRuns) : inferSystemValue(node.name, args, scope);
    }
  }
}

function withTestsOf(conditions: Expression[], scope: ExpressionScope): ExpressionScope {
  const keyNodes = conditions
    .flatMap(nodesOf)
    .flatMap((node) => (isCallOf(node, "contains") ? node.args.slice(1) : []));
  return { ...scope, testedKeys: [...(scope.testedKeys ?? []), ...keyNodes.flatMap((node) => constantOf(node) ?? [])] };
}

function constant(value: Value): Known {
  return { value, types: [typeOf(value)] };
}

function inferCall(name: string, definition: ExpressionFunction, args: Known[], alwaysRuns: boolean): Known {
  const parameters = inFunction(name, () => parametersFor(definition, args.length));
  for (const [index, { types = VALUE_TYPES, value }] of args.entries()) {
    inFunction(name, () => checkType(parameters[index], index, types));
    if (value !== undefined) attempt(alwaysRuns, () => inFunction(name, () => parameters[index].read(value)));
  }

  const isConstant = args.every(({ value }) => value !== undefined) && !VARYING_FUNCTIONS.includes(definition);
  const getters = args.map(
    ({ value }) =>
      () =>
        value as Value,
  );
  const result = isConstant ? attempt(alwaysRuns, () => callFunction(name, definition, getters)) : undefined;
  return result === undefined ? { types: definition.returns && [definition.returns] } : constant(result);
}

function inferSystemValue(name: string, args: Known[], { systemValues, unavailable }: ExpressionScope): Known {
  const unavailableName = findKey(Object.keys(unavailable), name);
  if (unavailableName)
    throw new FaultError({ problem: `${name}() has no value here`, fix: unavailable[unavailableName] });

  const knownName = findKey(Object.keys(systemValues), name);
  if (!knownName) {
    const suggestion = didYouMean(nearest(name, [...Object.keys(FUNCTIONS), ...Object.keys(systemValues)]));
    throw new FaultError({ problem: `Data Factory has no function ${name}()`, fix: suggestion ?? GENERAL_FIX });
  }
  if (!TAKES_NAME.includes(knownName)) {
    return args.length === 0 ? systemValues[knownName] : fail(`${name}() takes no argument`);
  }
  if (args.length !== 1) fail(`${name}() takes 1 argument, and is given ${args.length}`);
  return inferMember(systemValues[knownName], args[0], false, true);
}

function inferMember(target: Known, key: Known, isOptional: boolean, alwaysRuns: boolean): Known {
  const { value, members, types = VALUE_TYPES } = target;
  if (value !== undefined && key.value !== undefined) {
    const member = attempt(alwaysRuns, () => readMember(value, key.value as Value, isOptional));
    return member === undefined ? {} : constant(member);
  }
  if (!types.some((type) => ["Object", "Array", "null"].includes(type))) {
    throw new FaultError({
      problem: `a member is read from a value of type ${types[0]}`,
      fix: "For JSON text, call json() first.",
    });
  }
  if (!members || typeof key.value !== "string") return {};

  const names = Object.keys(members);
  const name = findKey(names, key.value);
  if (name !== undefined) return members[name];
  if (isOptional) return {};
  const fix =
    target.adviceFor?.(key.value) ?? didYouMean(nearest(key.value, names)) ?? `Use one of: ${names.join(", ")}.`;
  throw new FaultError({ problem: `"${key.value}" has no value here`, fix });
}

/** Works something out from constants. Gives `undefined` if that cannot be done, or fails where it may never run. */
function attempt<T>(alwaysRuns: boolean, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof UnsupportedError || (error instanceof EvaluationError && !alwaysRuns)) return undefined;
    throw error;
  }
}
