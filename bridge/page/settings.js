// The policy's settings, as the form offers them.

/**
 * A number if it has a unit, which may be empty; otherwise a list or a switch. The daemon says
 * which settings a pack supports, and gives their ranges and choices.
 * @typedef {object} Setting
 * @property {string} key in the configuration
 * @property {string} label
 * @property {string} [unit]
 * @property {boolean} [isList]
 */

/** @type {Record<string, Setting[]>} */
export const groups = {
  "How": [
    { key: "mode", label: "Automatic balancing", isList: true },
    { key: "strategy", label: "Strategy", isList: true },
    { key: "start_voltage", label: "Start above", unit: "V" },
    { key: "start_delta", label: "Start at a lead of", unit: "mV" },
    { key: "stop_delta", label: "Stop within", unit: "mV" },
    { key: "bleed_time", label: "Bleed at a stretch for", unit: "s" },
    { key: "settle_time", label: "Then let cells settle for", unit: "s" },
  ],
  "When": [
    { key: "when_charging", label: "While charging" },
    { key: "when_resting", label: "At rest" },
    { key: "when_discharging", label: "While discharging (adaptive)" },
    { key: "when_stored", label: "In long storage (capacity)" },
    { key: "rest_min_charge", label: "At rest only above (capacity)", unit: "%" },
    { key: "max_current", label: "Trust voltages below", unit: "A" },
  ],
  "Limits": [
    { key: "min_cell_voltage", label: "Never bleed below", unit: "V" },
    { key: "max_cells", label: "Most cells at once", unit: "" },
    { key: "min_gap", label: "Idle cells in between", unit: "" },
    { key: "min_temperature", label: "Coldest cells", unit: "°C" },
    { key: "max_temperature", label: "Hottest cells", unit: "°C" },
    { key: "max_die_temperature", label: "Hottest chip", unit: "°C" },
  ],
  "Service": [
    { key: "block_charge", label: "Block charging" },
    { key: "block_discharge", label: "Block discharging" },
    { key: "out_of_service", label: "Taken out of its bank" },
  ],
};
