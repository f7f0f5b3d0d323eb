import { type ChildProcess, spawn } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Readable } from "node:stream";
import { UserError } from "./errors";
import { SECOND, toSeconds } from "./time";

/** How long a process has to stop by itself before it is killed. */
const GRACE_PERIOD = 5 * SECOND;
/** An error message quotes this many characters from the end of a program's output. */
const QUOTED_OUTPUT_LENGTH = 4000;
/**
 * A shell script that waits for its stdin to close, which happens however this process ends. It then stops the process
 * whose id is `$0`, and after that the process group `-$0`. Each gets SIGTERM, and SIGKILL after the grace period.
 */
const WATCHDOG_SCRIPT = `read line; for target in $0 -$0; do kill -s TERM -- $target
    for second in $(seq ${toSeconds(GRACE_PERIOD)}); do kill -s 0 -- $target || continue 2; sleep 1; done; kill -s KILL -- $target
  done`;

export interface ProcessOptions {
  /** Required, because Pulumi and Spark can hang. */
  timeout: number;
  cwd?: string;
  /** Added to this process's environment. */
  env?: NodeJS.ProcessEnv;
  /** Pass only `env` to the program, without this process's environment. */
  isolated?: boolean;
  /** Stops the program when it is aborted. */
  signal?: AbortSignal;
  /** Connect the program to this process's terminal. */
  interactive?: boolean;
  /** Kill the program when it is to stop, without giving it time to clear up. */
  skipGracePeriod?: boolean;
  /** Give the program this process's stdin. */
  inheritStdin?: boolean;
  /** What the program reads from its stdin. Default: nothing. */
  input?: string | Readable;
  /** Receives the output as it arrives. The result's `stdout` and `stderr` are then empty. */
  onOutput?: (text: string, stream: "stdout" | "stderr") => void;
}

export interface ProcessResult {
  code: number;
  timedOut: boolean;
  stdout: string;
  stderr: string;
}

/**
 * Runs a program without a shell. The program and its process group are stopped when the timeout passes, when the
 * signal is aborted, or when this process ends.
 */
export function runProcess(command: string, args: string[], options: ProcessOptions): Promise<ProcessResult> {
  const { cwd, interactive, input } = options;
  const stdin = input === undefined ? "ignore" : "pipe";
  const hasOwnGroup = !interactive && process.platform !== "win32";
  const inheritedEnv = options.isolated ? {} : process.env;
  const child = spawn(command, args, {
    cwd,
    env: { ...inheritedEnv, ...options.env },
    detached: hasOwnGroup,
    stdio: interactive ? "inherit" : [options.inheritStdin ? "inherit" : stdin, "pipe", "pipe"],
  });
  // If the program ends without reading its input, its exit code tells why.
  child.stdin?.on("error", () => undefined);
  if (typeof input === "string") child.stdin?.end(input);
  else if (child.stdin) input?.pipe(child.stdin);

  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text: string) => {
      if (options.onOutput) {
        options.onOutput(text, stream);
      } else {
        output[stream] += text;
      }
    });
  }

  const supervisor = new Supervisor(child, hasOwnGroup, options);
  return new Promise<ProcessResult>((resolve, reject) => {
    child.on("error", (error) => reject(new UserError(`Cannot start ${command}: ${error.message}`)));
    child.on("close", (code) => resolve({ code: code ?? 1, timedOut: supervisor.timedOut, ...output }));
  }).finally(() => supervisor.dispose());
}

/** Stops a child process when its timeout passes, when the signal is aborted, or when this process ends. */
class Supervisor {
  timedOut = false;
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly watchdog?: ChildProcess;

  constructor(
    private readonly child: ChildProcess,
    private readonly hasOwnGroup: boolean,
    private readonly options: ProcessOptions,
  ) {
    const { timeout, signal } = options;
    this.timers.push(setTimeout(this.onTimeout, timeout));
    signal?.addEventListener("abort", this.stop);
    if (child.pid && process.platform !== "win32") {
      this.watchdog = startWatchdog(child.pid);
    } else {
      process.once("exit", this.kill);
    }
    if (signal?.aborted) this.stop();
  }

  /** Ends the supervision. Call it when the child has ended. */
  dispose(): void {
    this.timers.forEach(clearTimeout);
    this.options.signal?.removeEventListener("abort", this.stop);
    process.off("exit", this.kill);
    this.watchdog?.kill("SIGKILL");
  }

  private readonly onTimeout = (): void => {
    this.timedOut = true;
    this.stop();
  };

  /**
   * Stops the child first, and the rest of its group only after the child has exited. The child may have descendants
   * outside the group, and it can find and stop those only while the processes in between are alive.
   */
  private readonly stop = (): void => {
    if (this.options.skipGracePeriod) return this.kill();
    const wasRunning = this.child.kill("SIGTERM");
    if (wasRunning) {
      this.child.once("exit", () => this.signalGroup("SIGTERM"));
    } else {
      this.signalGroup("SIGTERM");
    }
    this.timers.push(setTimeout(this.kill, GRACE_PERIOD));
  };

  private readonly kill = (): void => this.signalGroup("SIGKILL");

  /** Signals the child's process group, or only the child if it shares this process's group. */
  private signalGroup(name: NodeJS.Signals): void {
    const { pid } = this.child;
    if (!pid) return;
    try {
      process.kill(this.hasOwnGroup ? -pid : pid, name);
    } catch {
      // It has already ended.
    }
  }
}

function startWatchdog(pid: number): ChildProcess {
  return spawn("/bin/sh", ["-c", WATCHDOG_SCRIPT, `${pid}`], { detached: true, stdio: ["pipe", "ignore", "ignore"] });
}

/** Runs a program and returns its stdout. Throws a `UserError` with the end of its output if it fails. */
export async function outputOf(command: string, args: string[], options: ProcessOptions): Promise<string> {
  const { code, timedOut, stdout, stderr } = await runProcess(command, args, options);
  if (code === 0) return stdout;

  const shortCommand = [command, ...args.slice(0, 3)].join(" ");
  const outcome = timedOut ? `did not end in ${toSeconds(options.timeout)} s` : "failed";
  const endOfOutput = (stdout + stderr).trim().slice(-QUOTED_OUTPUT_LENGTH);
  throw new UserError(`${shortCommand} ${outcome}:\n${endOfOutput}`);
}

/** The folders on the PATH, in order. */
export function pathFolders(): string[] {
  return (process.env.PATH ?? "").split(delimiter).filter(Boolean);
}

/** Finds a program on the PATH, or in the given folders. */
export function which(name: string, folders = pathFolders()): string | undefined {
  const file = process.platform === "win32" ? `${name}.exe` : name;
  return folders.map((folder) => join(folder, file)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * Returns a signal that the first Ctrl-C aborts. A second Ctrl-C ends this process, which stops its children too.
 * @param isForChild Whether Ctrl-C is meant, at this moment, for a child that has the terminal.
 */
export function abortOnInterrupt(isForChild = (): boolean => false): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(name, () => {
      if (name === "SIGINT" && isForChild()) return;
      if (controller.signal.aborted) {
        process.exit(1);
      } else {
        controller.abort();
      }
    });
  }
  return controller.signal;
}
