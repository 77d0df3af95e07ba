// Follows the bridge's events, and forgets every reading once they stop.

/** Two of the bridge's pings, and some slack. */
const silenceMs = 12000;
const retryMs = 2000;
const noCell = { voltage: null, cell: null, pack: null };

/**
 * Only what a pack is, without anything that it measured.
 * @param {Pack} pack
 * @returns {Pack}
 */
function unavailable(pack) {
  const { name, chip, chemistry, cell_count, capacity, simulated, bank } = pack;
  const { chip_cells = [], measures_current = true, controls = {}, can_balance = false } = pack;
  return {
    name, chip, chemistry, cell_count, capacity, simulated, bank,
    chip_cells, measures_current, controls, can_balance,
    notices: [], trips: null, trip_warnings: [], lowest_cell: noCell, highest_cell: noCell,
    energy_in_today: null, energy_out_today: null, time_to_empty: null, time_to_full: null,
    state: "unavailable", problem: "", alarms: [], policy: {}, limits: null,
    cell_voltages: [], voltage: null, current: null, power: null, spread: null,
    temperatures: [], die_temperature: null, charge_fet: null, discharge_fet: null,
    active_cells: [], requested_cells: [], inhibitors: [], reasons: [],
    bled_charge: [], remaining_time: [],
    state_of_charge: null, state_of_charge_uncertainty: null,
    cell_state_of_charge: [], cell_capacity: [], cell_self_discharge: [],
    low_cells: [], leaking_cells: [],
    cell_resistance: [], state_of_health: null, equivalent_cycles: null,
    high_resistance_cells: [], rising_resistance_cells: [], ineffective_bleeders: [],
  };
}

/** @param {Pack & Bank} sent @returns {Pack} */
function fromBank(sent) {
  const temperatures = [sent.coldest.temperature, sent.warmest.temperature];
  return { ...unavailable(sent), ...sent, temperatures, bank: sent };
}

/**
 * @param {() => void} onChange
 * @returns {Site} which is kept up to date
 */
export function follow(onChange) {
  /** @type {Site} */
  const site = { link: "connecting", daemon: false, writable: false, packs: new Map() };
  /** @type {EventSource | undefined} */
  let source;
  let timer = 0;

  /** @param {() => void} action @param {number} delayMs */
  function schedule(action, delayMs) {
    clearTimeout(timer);
    timer = setTimeout(action, delayMs);
  }

  /** @param {Site["link"]} link */
  function disconnect(link) {
    clearTimeout(timer);
    source?.close();
    site.link = link;
    site.packs.forEach((pack, name) => site.packs.set(name, unavailable(pack)));
    onChange();
  }

  function retry() {
    disconnect("lost");
    schedule(connect, retryMs);
  }

  function connect() {
    const expectMore = () => schedule(retry, silenceMs);
    expectMore();
    source?.close();
    source = new EventSource("api/events");
    source.addEventListener("error", retry);
    source.addEventListener("ping", expectMore);
    source.addEventListener("packs", (event) => {
      const { daemon, writable, packs, banks } = JSON.parse(event.data);
      Object.assign(site, { link: "live", daemon, writable });
      site.packs = new Map(Object.entries(packs));
      Object.values(banks).forEach((bank) => site.packs.set(bank.name, fromBank(bank)));
      expectMore();
      onChange();
    });
    for (const kind of ["pack", "bank"]) {
      source.addEventListener(kind, (event) => {
        const sent = JSON.parse(/** @type {MessageEvent} */ (event).data);
        site.packs.set(sent.name, kind === "bank" ? fromBank(sent) : sent);
        expectMore();
        onChange();
      });
    }
  }

  // A hidden tab's timers may sleep, and its stream takes one of a browser's six connections.
  document.addEventListener("visibilitychange", () =>
    document.hidden ? disconnect("connecting") : connect());
  if (!document.hidden) {
    connect();
  }
  return site;
}
