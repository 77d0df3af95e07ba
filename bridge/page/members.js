// A line for each pack of a bank.

import { element, rows, setText } from "./dom.js";
import { milli, quantity } from "./format.js";
import { needsAttention } from "./marks.js";

/** @param {Site} site @param {Bank | undefined} bank */
export function showMembers(site, bank) {
  const names = bank?.packs ?? [];
  element("#bank").hidden = !bank;
  rows("#members", "#member-template", names.length).forEach((row, index) => {
    const name = names[index];
    const pack = site.packs.get(name);
    const [, state, level, current, spread] = row.children;
    setText(element("a", row), name);
    element("a", row).setAttribute("href", `#pack=${name}`);
    const isAway = bank?.packs_out_of_service.includes(name);
    setText(state, isAway ? "out of service" : pack?.state ?? "");
    state.classList.toggle("danger", !pack || needsAttention(pack));
    setText(level, quantity(pack?.state_of_charge, 0, "%"));
    setText(current, quantity(pack?.current, 1, "A"));
    setText(spread, quantity(milli(pack?.spread), 0, "mV"));
  });
}
