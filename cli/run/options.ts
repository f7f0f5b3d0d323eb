import type { PipelineOptions } from "../options";

/** The flags of `spark-pipeline run`. */
export interface RunOptions extends PipelineOptions {
  local?: boolean;
  yarn?: boolean;
  parameter?: Record<string, string>;
  /** Each is a name, which may end in `+`. */
  job?: string[];
  watch?: boolean;
  ui?: boolean;
  json?: boolean;
  data?: string;
  /** The path of a dotenv file. */
  secrets?: string;
  runId?: string;
  cancel?: boolean;
  /** A run's id, or `true` for the latest. */
  resume?: string | true;
}
