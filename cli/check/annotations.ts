import { relative, resolve } from "node:path";
import type { Evaluation, Finding } from "../../offline/testing";
import { describeFinding } from "./wording";

/** The lines that make GitHub Actions show the findings beside the code. */
export function annotations({ problems, warnings }: Evaluation): string[] {
  return [
    ...problems.map((finding) => annotation("error", finding)),
    ...warnings.map((finding) => annotation("warning", finding)),
  ];
}

function annotation(level: string, finding: Finding): string {
  const file = finding.file && relative(process.env.GITHUB_WORKSPACE ?? ".", resolve(finding.file));
  const place = file ? `,file=${file.replace(/[%\r\n:,]/g, encodeURIComponent)},line=${finding.line}` : "";
  return `::${level} title=spark-pipeline${place}::${describeFinding(finding).replace(/[%\r\n]/g, encodeURIComponent)}`;
}
