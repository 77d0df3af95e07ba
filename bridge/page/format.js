// Numbers as people read them.

export const dash = "–";

/**
 * @param {Reading | undefined} value
 * @returns {value is number}
 */
export function isKnown(value) {
  return typeof value === "number";
}

/** @param {Reading | undefined} value */
export function milli(value) {
  return isKnown(value) ? value * 1000 : null;
}

/** @param {Reading | undefined} value @param {number} decimals @param {string} unit */
export function quantity(value, decimals, unit) {
  if (!isKnown(value)) {
    return dash;
  }
  const rounded = Number(value.toFixed(decimals));
  return `${rounded < 0 ? "−" : ""}${Math.abs(rounded).toFixed(decimals)}\u00a0${unit}`;
}

/** @param {Reading | undefined} ah */
export function charge(ah) {
  return isKnown(ah) && ah < 1 ? quantity(milli(ah), 0, "mAh") : quantity(ah, 1, "Ah");
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 60) {
    return `${Math.ceil(seconds)}\u00a0s`;
  }
  if (seconds >= 2 * 86400) {
    return quantity(seconds / 86400, 1, "days");
  }
  return seconds < 5400 ? quantity(seconds / 60, 0, "min") : quantity(seconds / 3600, 1, "h");
}

/**
 * "cell 2", or "cells 2, 4 and 6".
 * @param {number[]} cells
 */
export function cellList(cells) {
  return cells.length === 1
    ? `cell ${cells[0]}`
    : `cells ${cells.slice(0, -1).join(", ")} and ${cells[cells.length - 1]}`;
}

/** @param {Reading | undefined} wh */
export function energy(wh) {
  return isKnown(wh) && wh < 1000 ? quantity(wh, 0, "Wh") : quantity(wh && wh / 1000, 1, "kWh");
}

/** @param {number} seconds since the epoch @param {Intl.DateTimeFormatOptions} format */
export function dateText(seconds, format) {
  return new Date(seconds * 1000).toLocaleString(undefined, format);
}

/** @param {string} text */
export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} severity @returns {Tone} */
export function toneOf(severity) {
  if (severity === "info") {
    return "";
  }
  return severity === "critical" ? "danger" : "warning";
}
