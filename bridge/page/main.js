// Shows the pack that the address names, as in "#pack=garage", or else the first.
// Banks come before packs.

import { lockOf, showAccess } from "./access.js";
import { showCells } from "./cells.js";
import { element, rows, setText } from "./dom.js";
import { charge } from "./format.js";
import { showHealth } from "./health.js";
import { showHistory } from "./history.js";
import { showLimits } from "./limits.js";
import { showLog } from "./log.js";
import { showManual } from "./manual.js";
import { needsAttention } from "./marks.js";
import { showMembers } from "./members.js";
import { showOverview } from "./overview.js";
import { showPolicy } from "./policy.js";
import { showStatus } from "./status.js";
import { follow } from "./stream.js";
import { showTrips } from "./trips.js";

const mostCellsUnscrolled = 32;

/** @param {Pack[]} packs @param {Pack | undefined} chosen */
function showTabs(packs, chosen) {
  element("#packs").hidden = packs.every((pack) => pack === chosen);
  rows("#packs", "#tab-template", packs.length).forEach((tab, index) => {
    const { name } = packs[index];
    setText(tab, name);
    tab.setAttribute("href", `#pack=${name}`);
    tab.setAttribute("aria-current", String(name === chosen?.name));
    tab.classList.toggle("danger", needsAttention(packs[index]));
  });
}

/** @param {Pack} pack */
function describe({ cell_count, chemistry, capacity, chip, simulated, bank }) {
  if (bank) {
    return `A bank of ${bank.packs.join(", ")} · ${charge(capacity)}`;
  }
  const cells = `${cell_count} ${chemistry.toUpperCase()} cells`;
  return `${cells} · ${charge(capacity)} · ${chip.toUpperCase()}${simulated ? " · simulated" : ""}`;
}

const site = follow(render);

function render() {
  const packs = [...site.packs.values()].sort(
    (a, b) => Number(!a.bank) - Number(!b.bank) || a.name.localeCompare(b.name));
  const name = new URLSearchParams(location.hash.slice(1)).get("pack");
  const pack = name ? site.packs.get(name) : packs[0];
  showTabs(packs, pack);
  showAccess(site);
  showStatus(site, pack);
  setText(element("title"), pack ? `${pack.name} · cellkeeper` : "cellkeeper");
  setText(element("#name"), pack?.name ?? "Battery");
  setText(element("#description"), pack ? describe(pack) : "");
  element("#pack").hidden = !pack;
  if (pack) {
    element("#pack").classList.toggle("long", pack.cell_count > mostCellsUnscrolled);
    element("#pack").classList.toggle("bank", Boolean(pack.bank));
    element("#pack").classList.toggle("no-current", !pack.measures_current);
    showOverview(pack);
    showLimits(pack);
    showMembers(site, pack.bank);
    showTrips(pack);
    showLog(pack);
    showHistory(pack);
  }
  if (pack && !pack.bank) {
    showCells(pack);
    showHealth(pack);
    const lock = lockOf(site, pack);
    showManual(pack, pack.policy.strategy === "chip" ? "The chip chooses the cells" : lock);
    showPolicy(pack, lock);
  }
}

addEventListener("hashchange", render);
document.addEventListener("access", render);
render();
