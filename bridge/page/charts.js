// Draws a history with Chart.js.

import { element, find } from "./dom.js";
import { dateText, isKnown, milli, quantity } from "./format.js";

/**
 * For each span, the dates that get a tick and how they are written.
 * @type {Record<string, {advance: (date: Date) => void, format: Intl.DateTimeFormatOptions}>}
 */
const calendars = {
  day: { advance: (date) => date.setHours(date.getHours() + 3), format: { timeStyle: "short" } },
  month: {
    advance: (date) => date.setDate(date.getDate() + 5),
    format: { month: "short", day: "numeric" },
  },
  year: { advance: (date) => date.setMonth(date.getMonth() + 1), format: { month: "short" } },
};

/** @param {string} name */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}

/**
 * Chart.js's own time axis would need a date library.
 * @param {number[]} time @param {string} span
 */
function timeAxis(time, span) {
  const { advance, format } = calendars[span];
  const [min, max] = [time[0], time[time.length - 1]];
  const first = new Date(min * 1000);
  /** @type {{value: number}[]} */
  const ticks = [];
  const day = span === "year" ? 1 : first.getDate();
  const date = new Date(first.getFullYear(), first.getMonth(), day);
  for (; date.getTime() <= max * 1000; advance(date)) {
    ticks.push({ value: date.getTime() / 1000 });
  }
  return {
    type: "linear", min, max,
    grid: { display: false },
    afterBuildTicks: (/** @type {{ticks: object[]}} */ axis) => {
      axis.ticks = ticks.filter(({ value }) => value >= min);
    },
    ticks: {
      maxRotation: 0,
      autoSkipPadding: 12,
      callback: (/** @type {number} */ value) => dateText(value, format),
    },
  };
}

/**
 * @typedef {object} Plot
 * @property {string} name of its figure and its canvas
 * @property {Reading[][]} lines one, or the upper and the lower edge of a band
 * @property {string} unit
 * @property {number} decimals
 * @property {object} y the axis's range
 * @property {string} [tint] a colour's name in the theme
 */

/**
 * A plot without a reading is hidden.
 * @param {Plot} plot @param {string} type @param {number[]} labels @param {object[]} datasets
 * @param {object} x @param {(label: number) => string} title
 */
function draw({ name, lines, unit, decimals, y }, type, labels, datasets, x, title) {
  const target = find(`#${name}-chart`, HTMLCanvasElement);
  const known = lines.flat().filter(isKnown);
  const text = (/** @type {Reading} */ value) => quantity(value, decimals, unit);
  element(`#${name}-figure`).hidden = known.length === 0;
  target.setAttribute("aria-label",
    `From ${text(Math.min(...known))} to ${text(Math.max(...known))}`);

  const callbacks = {
    title: (/** @type {{dataIndex: number}[]} */ [item]) => item && title(labels[item.dataIndex]),
    label: (/** @type {{raw: Reading}} */ item) => text(item.raw),
  };
  Chart.getChart(target)?.destroy();
  return new Chart(target, {
    type,
    data: { labels, datasets },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: { legend: { display: false }, tooltip: { displayColors: false, callbacks } },
      scales: { x, y: { ...y, grid: { drawBorder: false }, ticks: { maxTicksLimit: 5 } } },
    },
  });
}

/** @param {Plot} plot @param {number[]} time @param {string} span */
function drawLines(plot, time, span) {
  const tint = colour(plot.tint ?? "--bar");
  const fills = plot.lines.length > 1 ? ["+1", false] : ["origin"];
  const datasets = plot.lines.map((data, line) => ({
    data, borderColor: tint, borderWidth: 1.5, backgroundColor: `${tint}30`, clip: 4,
    fill: fills[line], pointBackgroundColor: tint,
    // A reading between two gaps makes no line, so the ends of a stretch get a dot.
    pointRadius: data.map((_, at) => ([data[at - 1], data[at + 1]].every(isKnown) ? 0 : 1.5)),
  }));
  draw(plot, "line", time, datasets, timeAxis(time, span),
    (seconds) => dateText(seconds, { dateStyle: "medium", timeStyle: "short" }));
}

/** @param {Plot} plot */
function drawBars(plot) {
  const [data] = plot.lines;
  const style = { backgroundColor: colour("--bleed"), borderRadius: 3, maxBarThickness: 36 };
  draw(plot, "bar", data.map((_, index) => index + 1), [{ data, ...style }],
    { grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 12 } },
    (cell) => `Cell ${cell}`);
}

export function canDraw() {
  return typeof Chart !== "undefined";
}

/** @param {PackHistory} history @param {string} span */
export function drawCharts(history, span) {
  const { state_of_charge, power, highest_cell, lowest_cell, spread, temperature } = history;
  const upTo = (/** @type {number} */ top) => ({ min: 0, suggestedMax: top });
  Chart.defaults.color = colour("--quiet");
  Chart.defaults.borderColor = colour("--line");
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  [
    { name: "charge", lines: [state_of_charge], unit: "%", decimals: 1, y: upTo(100) },
    { name: "power", lines: [power], unit: "W", decimals: 0, y: { beginAtZero: true } },
    { name: "voltage", lines: [highest_cell, lowest_cell], unit: "V", decimals: 3, y: {} },
    { name: "spread", lines: [spread.map(milli)], unit: "mV", decimals: 1, y: upTo(10) },
    { name: "temperature", lines: [temperature], unit: "°C", decimals: 1, y: { grace: 1 } },
    {
      name: "bleeding", lines: [history.bleeding_cells], unit: "cells", decimals: 1, y: upTo(1),
      tint: "--bleed",
    },
  ].forEach((plot) => drawLines(plot, history.time, span));
  drawBars({
    name: "bled", lines: [history.bled_charge.map(milli)], unit: "mAh", decimals: 1, y: upTo(1),
  });
}
