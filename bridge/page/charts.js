// Draws a history with Chart.js.

import { find } from "./dom.js";
import { isKnown, milli, quantity } from "./format.js";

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

/** @param {number} seconds @param {Intl.DateTimeFormatOptions} format */
function dateText(seconds, format) {
  return new Date(seconds * 1000).toLocaleString(undefined, format);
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
 * @typedef {object} Series
 * @property {string} canvas
 * @property {Reading[]} values
 * @property {string} unit
 * @property {string} tint a colour's name in the theme
 * @property {number} [top] the least that the axis reaches
 */

/**
 * @param {Series} series @param {string} type @param {number[]} labels
 * @param {object} style @param {object} x @param {(label: number) => string} title
 */
function draw({ canvas, values, unit, top }, type, labels, style, x, title) {
  const target = find(canvas, HTMLCanvasElement);
  const known = values.filter(isKnown);
  const [lowest, highest] = [Math.min(...known), Math.max(...known)];
  target.setAttribute("aria-label", known.length > 0
    ? `From ${quantity(lowest, 1, unit)} to ${quantity(highest, 1, unit)}` : "No readings");

  const callbacks = {
    title: (/** @type {{dataIndex: number}[]} */ [item]) => item && title(labels[item.dataIndex]),
    label: (/** @type {{raw: Reading}} */ item) => quantity(item.raw, 1, unit),
  };
  Chart.getChart(target)?.destroy();
  return new Chart(target, {
    type,
    data: { labels, datasets: [{ data: values, ...style }] },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: { legend: { display: false }, tooltip: { displayColors: false, callbacks } },
      scales: {
        x,
        y: { min: 0, suggestedMax: top, grid: { drawBorder: false }, ticks: { maxTicksLimit: 5 } },
      },
    },
  });
}

/** @param {Series} series @param {number[]} time @param {string} span */
function drawLine(series, time, span) {
  const { values } = series;
  const tint = colour(series.tint);
  const style = {
    borderColor: tint, borderWidth: 1.5, backgroundColor: `${tint}30`, fill: true, clip: 4,
    pointBackgroundColor: tint,
    // A reading between two gaps makes no line, so the ends of a stretch get a dot.
    pointRadius: values.map((_, at) => ([values[at - 1], values[at + 1]].every(isKnown) ? 0 : 1.5)),
  };
  draw(series, "line", time, style, timeAxis(time, span),
    (seconds) => dateText(seconds, { dateStyle: "medium", timeStyle: "short" }));
}

/** @param {Series} series */
function drawBars(series) {
  const style = { backgroundColor: colour(series.tint), borderRadius: 3, maxBarThickness: 36 };
  draw(series, "bar", series.values.map((_, index) => index + 1), style,
    { grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 12 } },
    (cell) => `Cell ${cell}`);
}

export function canDraw() {
  return typeof Chart !== "undefined";
}

/** @param {PackHistory} history @param {string} span */
export function drawCharts({ time, spread, state_of_charge, bleeding_cells, bled_charge }, span) {
  Chart.defaults.color = colour("--quiet");
  Chart.defaults.borderColor = colour("--line");
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  [
    { canvas: "#spread-chart", values: spread.map(milli), unit: "mV", tint: "--bar", top: 10 },
    { canvas: "#charge-chart", values: state_of_charge, unit: "%", tint: "--bar", top: 100 },
    { canvas: "#bleeding-chart", values: bleeding_cells, unit: "cells", tint: "--bleed", top: 1 },
  ].forEach((series) => drawLine(series, time, span));
  drawBars({ canvas: "#bled-chart", values: bled_charge.map(milli), unit: "mAh", tint: "--bleed" });
}
