// What the battery allows an inverter, and whether one is listening.

import { request } from "./api.js";
import { element, setText } from "./dom.js";
import { quantity, sentence } from "./format.js";

const canRefreshMs = 3000;

const stages = new Map([
  ["charging", "Charging up to this"],
  ["holding", "Held here while the cells level"],
  ["floating", "Full, and floating"],
]);

/** @type {CanStatus | null} */
let can = null;

/**
 * A current that is nearly cut off must not read as 0 A.
 * @param {number} current
 */
function amperes(current) {
  return quantity(current, current > 0 && current < 10 ? 1 : 0, "A");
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
  // A bank's reason begins with a pack's name.
  const reason = pack.bank ? String : sentence;
  setText(element("#listener"), listenerOf(pack, limits));
  setText(element("#charge-voltage"), quantity(limits.charge_voltage, 1, "V"));
  setText(element("#stage"), (stages.get(limits.stage) ?? limits.stage) +
    (limits.full_charge_wanted ? "; a full charge is due" : ""));
  setText(element("#charge-limit"), amperes(limits.charge_current));
  setText(element("#charge-reason"), reason(limits.charge_reason));
  setText(element("#discharge-limit"), amperes(limits.discharge_current));
  setText(element("#discharge-reason"), reason(limits.discharge_reason));
  element("#discharge-limit").classList.toggle("danger", limits.discharge_current === 0);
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
