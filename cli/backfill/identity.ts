// A run is recognised by its parameters, since Azure keeps nothing else of what it was for.
import { convertToType, expressions, parseParameterType } from "../../components/internal";
import type { Document } from "../../offline/azure/rest";
import { parametersAt, parametersOf } from "../../offline/azure/triggerRuns";
import { isSecretParameter } from "../../runs/parameters";
import { UserError } from "../../support/errors";
import { mapValues, stringsIn } from "../../support/records";
import { maskCredentials } from "../../support/secrets/mask";
import { DAY, MINUTE } from "../../support/time";
import type { Target, Values } from "./target";

/** The functions that give another value at each call. */
const CHANGING_FUNCTION = /^(utcNow|guid|rand|getPastTime|getFutureTime)$/i;
const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:[\d.]+Z$/;
/** The history may have a time in .NET's form. https://github.com/MicrosoftDocs/azure-docs/issues/12477 */
const US_TIME = /^\d\d?\/\d\d?\/\d{4} \d\d?:\d\d:\d\d( [AP]M)?$/;
/** This long after a time, every field of the calendar and the clock is another. */
const ANOTHER_TIME = 400 * DAY + 797 * MINUTE;

/** Tells runs apart by some of their parameters. One that a run was not given counts with its default. */
export class Identity {
  /** By every parameter that can tell two runs apart. Azure hides a secure one, and no secret may be saved. */
  static of(target: Target, trigger: Document, overrides: Values = {}): Identity {
    const templates = parametersOf(trigger);
    const names = Object.keys(target.parameters ?? {}).filter((name) => {
      const changes = !Object.hasOwn(overrides, name) && changesAtEachCall(templates[name]);
      return !changes && !isSecretParameter(name, target);
    });
    return new Identity(target.parameters ?? {}, names);
  }

  private constructor(
    private readonly parameters: NonNullable<Target["parameters"]>,
    readonly names: string[],
  ) {}

  /** By only those parameters that say which time a run is for. */
  ofTime(valuesAt: (due: number) => Values, due: number): Identity {
    return new Identity(this.parameters, this.differences(valuesAt(due), valuesAt(due - ANOTHER_TIME)));
  }

  /** The values that count, in a form that may be shown and saved. */
  valuesOf(values: Values): Values {
    return Object.fromEntries(this.names.map((name) => [name, this.valueOf(values, name)]));
  }

  /** Equal for runs that do the same work. */
  keyOf(values: Values): string {
    return JSON.stringify(this.names.map((name) => this.comparable(values, name)));
  }

  /** The parameters in which two runs differ. */
  differences(values: Values, otherValues: Values): string[] {
    const keyIn = (run: Values, name: string): string => JSON.stringify(this.comparable(run, name));
    return this.names.filter((name) => keyIn(values, name) !== keyIn(otherValues, name));
  }

  private valueOf(values: Values, name: string): string {
    return maskCredentials(asText(values[name] ?? this.parameters[name].defaultValue));
  }

  /**
   * A value in a form that does not depend on who wrote it. Azure's history has `True` for `true`, and its own spacing
   * in JSON. A schedule's own run may be given a time that is a moment late.
   */
  private comparable(values: Values, name: string): unknown {
    const text = this.valueOf(values, name);
    if (ISO_TIME.test(text)) return Math.floor(Date.parse(text) / MINUTE);
    if (US_TIME.test(text)) return Math.floor(Date.parse(`${text} UTC`) / MINUTE);
    return convertToType(text, parseParameterType(this.parameters[name].type) ?? "String") ?? text;
  }
}

/** The values that a trigger gives the run that is due at an instant. */
export function triggerValuesAt(trigger: Document, due: number): Values {
  try {
    return mapValues(parametersAt(trigger, due), asText);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`The parameters of ${trigger.name} cannot be worked out: ${error.message}.`);
  }
}

function asText(value: unknown): string {
  return typeof value === "object" ? JSON.stringify(value) : `${value as string}`;
}

function changesAtEachCall(template: unknown): boolean {
  const nodes = stringsIn(template).flatMap(expressions.expressionsIn).flatMap(expressions.nodesOf);
  return nodes.some((node) => node.kind === "call" && CHANGING_FUNCTION.test(node.name));
}
