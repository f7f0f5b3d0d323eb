import { mapValues } from "../support/records";
import { SECOND } from "../support/time";

/** The median and the range of one figure's samples. */
interface Spread {
  median: number;
  least: number;
  most: number;
}

/** The results by trial, and then by figure: `figures.tuned.preview`. */
export type Figures = Record<string, Record<string, Spread>>;

/** What one part of the benchmark has measured. */
export interface PartResult {
  figures: Figures;
  ratios: Record<string, number>;
}

/** Collects samples by trial and by figure. */
export class Samples {
  private readonly byTrial: Record<string, Record<string, number[]>> = {};

  /** Records one sample of each figure, and prints them to show progress. */
  add(trial: string, figures: Record<string, number>): void {
    for (const [figure, value] of Object.entries(figures)) {
      this.byTrial[trial] ??= {};
      this.byTrial[trial][figure] ??= [];
      this.byTrial[trial][figure].push(value);
    }
    console.error(trial, JSON.stringify(mapValues(figures, roundToHundredths)));
  }

  figures(): Figures {
    return mapValues(this.byTrial, (byFigure) => mapValues(byFigure, spreadOf));
  }
}

function spreadOf(samples: number[]): Spread {
  const sorted = samples.toSorted((a, b) => a - b);
  const lastIndex = sorted.length - 1;
  const median = (sorted[Math.floor(lastIndex / 2)] + sorted[Math.ceil(lastIndex / 2)]) / 2;
  return {
    median: roundToHundredths(median),
    least: roundToHundredths(sorted[0]),
    most: roundToHundredths(sorted[lastIndex]),
  };
}

/** Runs a task, and returns how many seconds it took. */
export async function measureSeconds(task: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await task();
  return (performance.now() - start) / SECOND;
}

/** Rounds a figure to the precision at which it is reported. */
export function roundToHundredths(value: number): number {
  return Number(value.toFixed(2));
}

/** Prints a table with a row for each trial, and a column for each figure. */
export function printTable(figures: Figures): void {
  console.table(mapValues(figures, (byFigure) => mapValues(byFigure, formatSpread)));
}

function formatSpread({ median, least, most }: Spread): string {
  return least === most ? `${median}` : `${median} (${least}–${most})`;
}

/**
 * The variants in their order for one turn. They take turns so that a change in the machine's load affects all of them,
 * and the order rotates so that each runs in each position.
 */
export function rotate<T>(variants: Record<string, T>, turn: number): [string, T][] {
  const entries = Object.entries(variants);
  return entries.map((_, index) => entries[(index + turn) % entries.length]);
}
