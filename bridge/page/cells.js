// A bar for each cell, and the table of their health.

import { element, rows, setBar, setText } from "./dom.js";
import { charge, duration, isKnown, milli, quantity } from "./format.js";

const scaleStepV = 0.025;

/**
 * From zero, all bars would look alike. Whole steps keep noise from moving the ends.
 * @param {number[]} voltages
 */
function scaleOf(voltages) {
  return {
    low: (Math.floor(Math.min(...voltages) / scaleStepV) - 1) * scaleStepV,
    high: (Math.floor(Math.max(...voltages) / scaleStepV) + 1) * scaleStepV,
  };
}

/** @param {Pack} pack @param {number} index */
function reasonOf(pack, index) {
  if (pack.state !== "online") {
    return "unavailable";
  }
  const given = pack.reasons[index] ?? "";
  const marked = pack.active_cells.includes(index + 1);
  const reason = marked ? given.replace(/^bleeding: /, "") : given;
  const left = pack.remaining_time[index];
  return left ? `${reason} · ${duration(left)} left` : reason;
}

/** @param {Pack} pack */
export function showCells(pack) {
  const known = pack.cell_voltages.filter(isKnown);
  const { low, high } = scaleOf(known);
  setText(element("#scale"),
    known.length > 0 ? `Bars run from ${low.toFixed(3)} to ${quantity(high, 3, "V")}` : "");

  rows("#cells", "#cell-template", pack.cell_count).forEach((row, index) => {
    const voltage = pack.cell_voltages[index];
    row.classList.toggle("bleeding", pack.active_cells.includes(index + 1));
    setText(element(".number", row), String(index + 1));
    setBar(element(".bar", row), isKnown(voltage) ? 100 * (voltage - low) / (high - low) : null);
    setText(element(".voltage", row), quantity(voltage, 3, "V"));
    setText(element(".reason", row), reasonOf(pack, index));
  });
}

/** @param {Pack} pack */
export function showHealth(pack) {
  const badJoints = [...pack.high_resistance_cells, ...pack.rising_resistance_cells];
  const wear = [
    isKnown(pack.state_of_health) && `${quantity(pack.state_of_health, 0, "%")} of the capacity`,
    isKnown(pack.equivalent_cycles) && quantity(pack.equivalent_cycles, 1, "cycles"),
  ];
  setText(element("#wear"), wear.filter(Boolean).join(" · "));
  rows("#health", "#health-template", pack.cell_count).forEach((row, index) => {
    const [number, level, capacity, resistance, leak, bled] = row.children;
    const bledAh = pack.bled_charge[index];
    setText(number, String(index + 1));
    setText(level, quantity(pack.cell_state_of_charge[index], 1, "%"));
    setText(capacity, charge(pack.cell_capacity[index]));
    setText(resistance, quantity(milli(pack.cell_resistance[index]), 2, "mΩ"));
    setText(leak, quantity(pack.cell_self_discharge[index], 1, "%"));
    setText(bled, bledAh && bledAh < 0.01 ? quantity(milli(bledAh), 1, "mAh") : charge(bledAh));
    level.classList.toggle("danger", pack.low_cells.includes(index + 1));
    leak.classList.toggle("danger", pack.leaking_cells.includes(index + 1));
    resistance.classList.toggle("danger", badJoints.includes(index + 1));
    bled.classList.toggle("danger", pack.ineffective_bleeders.includes(index + 1));
  });
}
