// The table of what has been learned about each cell.

import { element, rows, setText } from "./dom.js";
import { charge, isKnown, milli, quantity } from "./format.js";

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
