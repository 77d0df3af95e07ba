// What the battery allows an inverter, and whether one is listening.

import { request } from "./api.js";
import { element, setText } from "./dom.js";
import { quantity } from "./format.js";

const canRefreshMs = 3000;

const stages = new Map([
  ["charging", "Charging up to this"],
  ["holding", "Held here while the cells level"],
  ["floating", "Full, and floating"],
]);

/** @type {CanStatus | null} */
let can = null;

/** @param {string} text */
function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {Pack} pack @param {Limits} limits */
function listenerOf(pack, limits) {
  if (limits.bank) {
    return `An inverter gets the limits of bank ${limits.bank}`;
  }
  if (!can || (can.battery && can.battery !== pack.name)) {
    return "";
  }
  const heard = can.inverter_heard ? "the inverter is heard" : "no inverter is heard";
  return `CAN: ${can.problem || `sending, and ${heard}`}`;
}

/** @param {Pack} pack */
export function showLimits(pack) {
  const { limits } = pack;
  element("#limits").hidden = !limits;
  if (!limits) {
    return;
  }
  setText(element("#listener"), listenerOf(pack, limits));
  setText(element("#charge-voltage"), quantity(limits.charge_voltage, 1, "V"));
  setText(element("#stage"), (stages.get(limits.stage) ?? limits.stage) +
    (limits.full_charge_wanted ? "; a full charge is due" : ""));
  setText(element("#charge-limit"), quantity(limits.charge_current, 0, "A"));
  setText(element("#charge-reason"), sentence(limits.charge_reason));
  setText(element("#discharge-limit"), quantity(limits.discharge_current, 0, "A"));
  setText(element("#discharge-reason"), sentence(limits.discharge_reason));
}

/** It stops asking once the bridge has said that it has no CAN outlet. */
async function followCan() {
  try {
    if (!document.hidden) {
      can = await (await request("api/can")).json();
      if (!can) {
        return;
      }
    }
  } catch (error) {
    console.debug(error);
    can = null;
  }
  setTimeout(followCan, canRefreshMs);
}

followCan();
