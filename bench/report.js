// Prints figures as Markdown tables.

/** @typedef {import("./load.js").Round} Round */

/** @param {number} value */
export const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

/** @param {number[]} values */
function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (Number(sorted[(sorted.length - 1) >> 1]) + Number(sorted[sorted.length >> 1])) / 2;
}

/**
 * @param {Round[] | undefined} rounds
 * @param {keyof Round} measure
 */
export const medianOf = (rounds, measure) => median((rounds ?? []).map((round) => round[measure]));

/**
 * @param {Round[] | undefined} rounds
 * @param {keyof Round} measure
 */
export const typical = (rounds, measure) => figure(medianOf(rounds, measure));

/** @param {number} value */
export const times = (value) => `${value.toFixed(2)}×`;

/**
 * The median of the rounds' ratios, with the lowest and the highest.
 * @param {Round[] | undefined} rounds
 * @param {Round[] | undefined} baseline
 * @param {keyof Round} measure
 */
export function ratio(rounds, baseline, measure) {
  const all = (rounds ?? []).map((round, index) => round[measure] / Number(baseline?.[index]?.[measure]));
  return `${times(median(all))} (${Math.min(...all).toFixed(2)}–${Math.max(...all).toFixed(2)})`;
}

/**
 * Prints the head, and gives the function that prints a row.
 * @param {string} title
 * @param {string[]} columns
 */
export function table(title, columns) {
  const row = (/** @type {string[]} */ ...cells) => console.log(`| ${cells.join(" | ")} |`);
  console.log(`\n### ${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
  return row;
}
