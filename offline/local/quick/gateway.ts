// One JVM with PySpark's gateway. It listens on loopback, and serves any Python process that knows its secret.
// control.py is the other half.
import { mkdtempSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import { type ProcessOptions, runProcess } from "../../../support/processes";
import { SECOND } from "../../../support/time";
import type { Spark } from "../install";
import { LIFETIME_LIMIT } from "../submit";
import type { Container } from "./container";

/** It is long enough for a step of the warm-up on a busy machine. */
const ANSWER_TIME_LIMIT = 120 * SECOND;

/** How a JVM is started. */
export interface Launch {
  spark: Spark;
  /** The Python path for PySpark. */
  pysparkModules: string[];
  /** Those of spark-submit. */
  flags: string[];
  variables: Record<string, string>;
}

/** The state of a JVM that no job has used. */
export interface Baseline {
  /** The variables with which a Python process finds it. */
  address: Record<string, string>;
  /** Its system properties, which hold Spark's settings. */
  properties: Record<string, string>;
  variables: Record<string, string>;
}

export class Gateway {
  /** Takes what the JVM prints. Without it, that is dropped. */
  onOutput?: ProcessOptions["onOutput"];
  /** Is `undefined` if the JVM did not start. */
  readonly baseline: Promise<Baseline | undefined>;

  private readonly stopController = new AbortController();
  private readonly requests = new PassThrough();
  private readonly answers: AsyncIterator<string>;
  private readonly exit: Promise<unknown>;

  /** @param isWarmingUp Whether the JVM loads what most jobs use, until `isReady` is called. */
  constructor(
    { spark, flags, variables, pysparkModules }: Launch,
    container: Container,
    private isWarmingUp: boolean,
  ) {
    const folder = mkdtempSync(join(container.folder, "gateway-"));
    const addressFile = join(folder, "address");
    const jvmExit = this.start(spark.submit, [...flags, "pyspark-shell"], {
      cwd: container.workingDirectory,
      env: { ...container.submitEnvironment(spark), ...variables, _PYSPARK_DRIVER_CONN_INFO_PATH: addressFile },
      // The gateway ends when its stdin does.
      input: new PassThrough(),
      onOutput: (text, stream) => this.onOutput?.(text, stream),
    });

    const answerText = new PassThrough();
    this.answers = createInterface({ input: answerText })[Symbol.asyncIterator]();
    const { executable } = spark.python;
    const args = ["-B", join(__dirname, "control.py"), addressFile, ...(isWarmingUp ? [folder] : [])];
    const controlExit = this.start(executable, args, {
      env: { PYTHONPATH: pysparkModules.join(delimiter), PYSPARK_PYTHON: executable },
      input: this.requests,
      onOutput: (text, stream) => (stream === "stdout" ? answerText.write(text) : this.onOutput?.(text, stream)),
    });
    this.exit = Promise.all([jvmExit, controlExit]).then(() => answerText.end());
    this.baseline = this.nextAnswer();
  }

  /** Ends the warm-up, and tells whether the JVM can take a job. */
  async isReady(): Promise<boolean> {
    const isClean = !this.isWarmingUp || (await this.reset());
    this.isWarmingUp = false;
    return isClean && !this.stopController.signal.aborted;
  }

  /** Replaces all of the JVM's system properties and variables. Tells whether that worked. */
  prepare(properties: Record<string, string>, variables: NodeJS.ProcessEnv): Promise<boolean> {
    return this.request("prepare", properties, variables);
  }

  /** Clears up after a job. Tells whether the JVM is as good as new. */
  reset(): Promise<boolean> {
    return this.request("reset");
  }

  async stop(): Promise<void> {
    this.stopController.abort();
    await this.exit;
  }

  /** When either process ends, so does the other. All that they leave is in the container's folder. */
  private async start(command: string, args: string[], options: Partial<ProcessOptions>): Promise<void> {
    const { signal } = this.stopController;
    await runProcess(command, args, { ...options, timeout: LIFETIME_LIMIT, signal, skipGracePeriod: true }).catch(
      (error: Error) => this.onOutput?.(`${error.message}\n`, "stderr"),
    );
    this.stopController.abort();
  }

  private async request(method: string, ...args: unknown[]): Promise<boolean> {
    this.requests.write(`${JSON.stringify([method, args])}\n`);
    await this.baseline;
    const timer = setTimeout(() => this.stopController.abort(), ANSWER_TIME_LIMIT);
    const answer = await this.nextAnswer<boolean>().finally(() => clearTimeout(timer));
    return answer ?? false;
  }

  private async nextAnswer<T>(): Promise<T | undefined> {
    const line = await this.answers.next();
    return line.done ? undefined : (JSON.parse(line.value) as T);
  }
}
