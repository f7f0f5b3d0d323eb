// Finds a job's error in a Spark log, from this machine or from Azure.

/** The most lines of a stack or a log that an error shows. */
const MAX_LINES = 25;

/** A routine line of Spark's own, such as "26/01/31 08:30:00 INFO SparkContext: …". */
export const SPARK_LOG_LINE = /^\d\d\/\d\d\/\d\d \d\d:\d\d:\d\d (INFO|WARN|DEBUG) /;
/** The first line of a Python traceback. */
export const TRACEBACK = /^Traceback \(most recent call last\)/;
/** The start of any record of Spark's log, which ends the text before it. */
const LOG_RECORD = /^\d\d\/\d\d\/\d\d \d\d:\d\d:\d\d [A-Z]+ /;
/** A line of a JVM stack: "  at sales.Report.main(…)", or "  ... 12 more". */
const JVM_FRAME = /^\s+(at |\.\.\. \d+ more)/;
/** One that is not in the job's code. */
const FRAMEWORK_FRAME = /^\s+(at (java|jdk|sun|scala|py4j|org\.(apache|sparkproject))\.|\.\.\. \d+ more)/;
/** The first line of an error in the JVM. */
const JVM_ERROR = /^(Exception in thread|Error: )|User class threw exception/;
const JVM_CAUSE = /^Caused by: /;
/** YARN prints each executor's command and variables between two lines of equals signs. */
const LAUNCH_CONTEXT = /^={20,}\r?\n.*launch context:[^]*?^={20,}$/gm;
const UNINDENTED = /^\S/;

/** The job's own error: the last Python traceback, or else the first error in the JVM, or else the end of the log. */
export function extractJobError(log: string): string {
  const lines = log
    .replace(LAUNCH_CONTEXT, "")
    .split(/\r?\n/)
    .filter((line) => line.trim() !== "");

  // An error in a task is reported inside the driver's error, so the last traceback is the innermost.
  const tracebackStart = lines.findLastIndex(startsTraceback);
  if (tracebackStart >= 0) return formatTraceback(lines.slice(tracebackStart + 1));

  const jvmErrorStart = lines.findIndex((line) => JVM_ERROR.test(line));
  if (jvmErrorStart >= 0) return formatException(lines.slice(jvmErrorStart)).join("\n");
  const otherLines = lines.filter((line) => !SPARK_LOG_LINE.test(line) && !FRAMEWORK_FRAME.test(line));
  return otherLines.slice(-MAX_LINES).join("\n");
}

function startsTraceback(line: string): boolean {
  return TRACEBACK.test(line) || line.includes(": Traceback (most recent");
}

/** A traceback's innermost frames and its exception. `followingLines` are all that come after its first line. */
function formatTraceback(followingLines: string[]): string {
  // Spark's log may be written into the middle of the traceback.
  const firstUnindented = followingLines.findIndex((line) => UNINDENTED.test(line) && !LOG_RECORD.test(line));
  const exceptionIndex = Math.max(firstUnindented, 0);
  const frames = followingLines.slice(0, exceptionIndex).filter((line) => !LOG_RECORD.test(line));
  const [exception, ...rest] = followingLines.slice(exceptionIndex);

  // An exception that comes from the JVM has its cause on the next line, and Spark may start a message there too.
  const goesOn = rest[0]?.startsWith(": ") || /:\s*$/.test(exception ?? "");
  const message = goesOn ? formatException([exception, ...rest]) : [exception];
  return ["Traceback (most recent call last):", ...frames.slice(-MAX_LINES), ...message].join("\n");
}

/** The exception that starts the lines, and its first cause, which the JVM prints last. */
function formatException([first, ...followingLines]: string[]): string[] {
  const end = followingLines.findIndex((line) => LOG_RECORD.test(line));
  const lines = [first, ...followingLines.slice(0, end < 0 ? undefined : end)];
  const causeStart = lines.findLastIndex((line) => JVM_CAUSE.test(line));
  const starts = causeStart > 0 ? [0, causeStart] : [0];
  return starts.flatMap((start) => messageAndOwnFrames(lines.slice(start)));
}

/** An exception's message, which may have several lines, and those of its frames that are in the job's code. */
function messageAndOwnFrames(lines: string[]): string[] {
  const isEnd = (line: string, index: number): boolean =>
    index > 0 && !JVM_FRAME.test(line) && (JVM_FRAME.test(lines[index - 1]) || JVM_CAUSE.test(line));
  const end = lines.findIndex(isEnd);
  const ownLines = lines.slice(0, end < 0 ? undefined : end).filter((line) => !FRAMEWORK_FRAME.test(line));
  return ownLines.slice(0, Math.floor(MAX_LINES / 2));
}
