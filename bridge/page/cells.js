// A bar for each cell. A chain shows the cells that stand out, and then a line for each chip.

import { element, rows, setBar, setText } from "./dom.js";
import { duration, isKnown, quantity } from "./format.js";
import { marked } from "./marks.js";

const scaleStepV = 0.025;
const mostCellsUngrouped = 16;
const mostMarkedOutliers = 6;

/** @typedef {{low: number, high: number}} Scale */

/**
 * From zero, all bars would look alike. Whole steps keep noise from moving the ends.
 * @param {number[]} voltages
 * @returns {Scale}
 */
function scaleOf(voltages) {
  return {
    low: (Math.floor(Math.min(...voltages) / scaleStepV) - 1) * scaleStepV,
    high: (Math.floor(Math.max(...voltages) / scaleStepV) + 1) * scaleStepV,
  };
}

/** @param {number} first @param {number} count */
function numbersFrom(first, count) {
  return Array.from({ length: count }, (_, index) => first + index);
}

/** @param {Pack} pack @param {number} cell */
function reasonOf(pack, cell) {
  if (pack.state !== "online") {
    return "unavailable";
  }
  const given = pack.reasons[cell - 1] ?? "";
  const reason = pack.active_cells.includes(cell) ? given.replace(/^bleeding: /, "") : given;
  const left = pack.remaining_time[cell - 1];
  return left ? `${reason} · ${duration(left)} left` : reason;
}

/**
 * @param {string | Element} list @param {Pack} pack @param {number[]} cells @param {Scale} scale
 */
function showBars(list, pack, cells, { low, high }) {
  const markedCells = marked(pack, "cells");
  rows(list, "#cell-template", cells.length).forEach((row, index) => {
    const cell = cells[index];
    const voltage = pack.cell_voltages[cell - 1];
    row.classList.toggle("bleeding", pack.active_cells.includes(cell));
    row.classList.toggle("danger", markedCells.has(cell));
    setText(element(".number", row), String(cell));
    setBar(element(".bar", row), isKnown(voltage) ? 100 * (voltage - low) / (high - low) : null);
    setText(element(".voltage", row), quantity(voltage, 3, "V"));
    setText(element(".reason", row), reasonOf(pack, cell));
  });
}

/**
 * The marked cells that are furthest from the others, and the lowest and the highest.
 * @param {Pack} pack @param {number[]} voltages those that are known
 */
function outliersOf(pack, voltages) {
  const median = [...voltages].sort((a, b) => a - b)[voltages.length >> 1] ?? 0;
  const distance = (/** @type {number} */ cell) =>
    Math.abs((pack.cell_voltages[cell - 1] ?? 0) - median);
  const worst = [...marked(pack, "cells")].sort((a, b) => distance(b) - distance(a));
  const extremes = [pack.lowest_cell.cell, pack.highest_cell.cell].filter(isKnown);
  return [...new Set([...worst.slice(0, mostMarkedOutliers), ...extremes])];
}

/** @param {Pack} pack @param {number[]} cells */
function chipSummary(pack, cells) {
  const known = cells.map((cell) => pack.cell_voltages[cell - 1]).filter(isKnown);
  const bleeding = cells.filter((cell) => pack.active_cells.includes(cell)).length;
  if (known.length === 0) {
    return "unavailable";
  }
  const range = `${Math.min(...known).toFixed(3)} to ${quantity(Math.max(...known), 3, "V")}`;
  return bleeding > 0 ? `${range} · ${bleeding}\u00a0bleeding` : range;
}

/**
 * A chip with a notice moves to the top. Each keeps its row, so that an open one stays open.
 * @param {Pack} pack @param {number[]} chipCells @param {Scale} scale
 */
function showChips(pack, chipCells, scale) {
  const markedChips = marked(pack, "chips");
  let first = 1;
  rows("#chips", "#chip-template", chipCells.length).forEach((row, index) => {
    const cells = numbersFrom(first, chipCells[index]);
    first += cells.length;
    row.classList.toggle("marked", markedChips.has(index + 1));
    setText(element("strong", row), `Chip ${index + 1}`);
    setText(element(".chip-cells", row), `${cells[0]}–${first - 1}`);
    setText(element(".chip-range", row), chipSummary(pack, cells));
    showBars(element("ol", row), pack, cells, scale);
  });
}

/** @param {Pack} pack */
export function showCells(pack) {
  const known = pack.cell_voltages.filter(isKnown);
  const scale = scaleOf(known);
  setText(element("#scale"), known.length > 0
    ? `Bars run from ${scale.low.toFixed(3)} to ${quantity(scale.high, 3, "V")}` : "");

  const isGrouped = pack.chip_cells.length > 1 && pack.cell_count > mostCellsUngrouped;
  const listed = isGrouped ? outliersOf(pack, known) : numbersFrom(1, pack.cell_count);
  setText(element("#cells-title"), isGrouped ? "Cells that stand out" : "Cells");
  showBars("#cells", pack, listed, scale);
  showChips(pack, isGrouped ? pack.chip_cells : [], scale);
}
