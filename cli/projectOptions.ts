import type { EvaluateOptions } from "../offline/testing";

/** The flags that choose a program and its config. */
export interface ProjectOptions {
  stack?: string;
  cwd?: string;
  config?: Record<string, string>;
  output?: Record<string, string>;
}

export function evaluateOptions({ stack, cwd, config, output }: ProjectOptions, signal: AbortSignal): EvaluateOptions {
  return { stack, cwd, config, stackOutputs: output, signal };
}
