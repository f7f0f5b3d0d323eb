import { channel } from "node:diagnostics_channel";
import type * as pulumi from "@pulumi/pulumi";
import { type Finding, formatFinding } from "../../support/findings";
import { stringsIn } from "../../support/records";
import { pluralize, quote } from "../../support/wording";
import { host } from "./host";
import { pulumiSdk } from "./pulumi";

/**
 * Pulumi's log takes only text, so findings are also published as values, on this channel of Node's. `check` listens
 * to it. https://nodejs.org/api/diagnostics_channel.html
 */
export const FINDINGS_CHANNEL = "spark-pipeline:findings";

/** A message on that channel. */
export interface PublishedFindings {
  findings: Finding[];
  /** What Pulumi's log is given for the same findings. */
  text: string;
}

/** A run finds things too, so each component publishes its `ignoreWarnings`. */
export const IGNORED_CHANNEL = "spark-pipeline:ignored";

/** A message on that channel. */
export interface IgnoredWarnings {
  pipeline: string;
  ids: string[];
}

/** Tells the user of one component's findings. */
export class FindingLog {
  private readonly shown = new Set<string>();
  private readonly respell = host.respell ?? ((finding: Finding): Finding => finding);

  constructor(
    private readonly component: pulumi.Resource,
    private readonly name: string,
    private readonly ignoredIds: unknown[],
  ) {
    const message: IgnoredWarnings = { pipeline: name, ids: stringsIn(ignoredIds) };
    channel(IGNORED_CHANNEL).publish(message);
  }

  /** Shows each warning once, unless `ignoreWarnings` has its id. */
  warn(warnings: Finding[]): void {
    for (const warning of warnings.map(this.respell)) {
      const text = formatFinding(warning);
      if (this.shown.has(text) || this.ignoredIds.includes(warning.id)) continue;
      this.shown.add(text);
      this.publish([warning], text);
      void pulumiSdk().log.warn(text, this.component);
    }
  }

  /** The one error that lists every problem. It has no stack trace: the mistake is in the args, not in a call. */
  validationError(errors: Finding[]): Error {
    const byLine = new Map(errors.map(this.respell).map((finding) => [formatFinding(finding), finding]));
    const heading = `SparkPipeline ${quote(this.name)} has ${pluralize(byLine.size, "problem")}:`;
    const text = [heading, ...byLine.keys()].join("\n  ");
    this.publish([...byLine.values()], text);

    const error = new (pulumiSdk().ResourceError)(text, this.component, true);
    // For an error that comes after the program's last line, Pulumi prints the stack even when told to hide it.
    error.stack = text;
    return error;
  }

  private publish(findings: Finding[], text: string): void {
    const message: PublishedFindings = { findings: findings.map((one) => ({ ...one, pipeline: this.name })), text };
    channel(FINDINGS_CHANNEL).publish(message);
  }
}
