// What the bridge sends. Units are V, A, W, Ah, Wh, s and °C; cells count from 1.

/** Null when unknown or stale. */
type Reading = number | null;
type SettingValue = boolean | number | string;
/** A class of the theme. */
type Tone = "good" | "warning" | "danger" | "";

interface Limits {
  charge_voltage: Reading;
  charge_current: number;
  discharge_current: number;
  stage: string;
  charge_reason: string;
  discharge_reason: string;
  cuts: string[];
  held: boolean;
  charge_wanted: boolean;
  full_charge_wanted: boolean;
  bank: string;
}

interface Notice {
  pack: string;
  name: string;
  severity: string;
  text: string;
  advice: string;
  cells: number[];
  chips: number[];
  sensors: number[];
}

interface LogEvent {
  pack: string;
  severity: string;
  text: string;
  detail: string;
  began: number;
  ended: Reading;
  count: number;
}

/** What a policy setting may be set to. */
interface Control {
  min?: number;
  max?: number;
  choices?: string[];
}

interface Extreme {
  voltage: Reading;
  cell: number | null;
  pack: string | null;
}

/** What only a bank has. */
interface Bank {
  packs: string[];
  packs_offline: string[];
  packs_out_of_service: string[];
  coldest: { temperature: Reading };
  warmest: { temperature: Reading };
}

/** The CAN outlet. */
interface CanStatus {
  interface: string;
  battery: string;
  state: string;
  problem: string;
  inverter_heard: boolean;
}

/** A bank is shown as a pack that has no cells of its own. */
interface Pack {
  name: string;
  chip: string;
  chemistry: string;
  cell_count: number;
  capacity: Reading;
  simulated: boolean;
  state: string;
  problem: string;
  cell_voltages: Reading[];
  voltage: Reading;
  current: Reading;
  power: Reading;
  spread: Reading;
  temperatures: Reading[];
  die_temperature: Reading;
  alarms: string[];
  charge_fet: boolean | null;
  discharge_fet: boolean | null;
  active_cells: number[];
  requested_cells: number[];
  inhibitors: string[];
  reasons: string[];
  bled_charge: Reading[];
  remaining_time: Reading[];
  state_of_charge: Reading;
  state_of_charge_uncertainty: Reading;
  cell_state_of_charge: Reading[];
  cell_capacity: Reading[];
  cell_self_discharge: Reading[];
  low_cells: number[];
  leaking_cells: number[];
  cell_resistance: Reading[];
  state_of_health: Reading;
  equivalent_cycles: Reading;
  high_resistance_cells: number[];
  rising_resistance_cells: number[];
  ineffective_bleeders: number[];
  policy: Record<string, SettingValue | null>;
  limits: Limits | null;
  chip_cells: number[];
  measures_current: boolean;
  controls: Record<string, Control>;
  can_balance: boolean;
  notices: Notice[];
  trips: Record<string, number> | null;
  trip_warnings: string[];
  lowest_cell: Extreme;
  highest_cell: Extreme;
  energy_in_today: Reading;
  energy_out_today: Reading;
  time_to_empty: Reading;
  time_to_full: Reading;
  bank?: Bank;
}

/** Everything that the page knows. */
interface Site {
  link: "connecting" | "live" | "lost";
  daemon: boolean;
  writable: boolean;
  packs: Map<string, Pack>;
}

interface PackHistory {
  time: number[];
  spread: Reading[];
  lowest_cell: Reading[];
  highest_cell: Reading[];
  power: Reading[];
  temperature: Reading[];
  state_of_charge: Reading[];
  bleeding_cells: Reading[];
  bled_charge: Reading[];
}

/** As much of Chart.js as the page uses. It is absent if its package is not installed. */
declare const Chart: {
  new (canvas: HTMLCanvasElement, configuration: object): object;
  getChart(canvas: HTMLCanvasElement): { destroy(): void } | undefined;
  defaults: { color: string; borderColor: string; font: { family: string } };
};
