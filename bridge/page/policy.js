// The policy's form. A field follows the daemon until it is edited; only edits are sent.

import { change, report } from "./access.js";
import { create, element, find, setText } from "./dom.js";
import { groups } from "./settings.js";

/** @typedef {import("./settings.js").Setting} Setting */

class Field {
  /** @param {Setting} setting */
  constructor({ key, label, unit, isList }) {
    this.key = key;
    this.unit = unit;
    this.scale = unit === "mV" ? 1000 : 1;
    this.range = create("small", { className: "quiet" });
    if (isList) {
      this.control = create("select");
    } else {
      this.control = create("input",
        unit === undefined ? { type: "checkbox" } : { type: "number", step: unit ? "any" : "1" });
    }
    this.control.name = key;
    this.row = create("label", { className: "setting", title: key });
    const caption = create("span", { textContent: label });
    caption.append(this.range);
    this.row.append(caption, this.control,
      create("span", { className: "quiet", textContent: unit ?? "" }));
    for (const event of ["input", "change"]) {
      this.control.addEventListener(event, () => this.setEdited(true));
    }
  }

  get edited() {
    return this.row.classList.contains("edited");
  }

  /** @param {boolean} edited */
  setEdited(edited) {
    this.row.classList.toggle("edited", edited);
  }

  get checkbox() {
    const { control } = this;
    return control instanceof HTMLInputElement && control.type === "checkbox" ? control : null;
  }

  /** @returns {SettingValue} */
  get value() {
    return this.checkbox?.checked ?? `${this.control.value} ${this.unit ?? ""}`.trim();
  }

  /** @param {number} value in the daemon's unit */
  scaled(value) {
    return String(Number((value * this.scale).toPrecision(10)));
  }

  /** @param {Control | undefined} allowed absent if the pack does not support the setting */
  offer(allowed) {
    const { control } = this;
    const { min, max } = allowed ?? {};
    const choices = allowed?.choices ?? [];
    this.row.hidden = !allowed;
    if (control instanceof HTMLSelectElement) {
      if (String([...control.options].map(({ value }) => value)) !== String(choices)) {
        control.replaceChildren(...choices.map((choice) => new Option(choice)));
      }
    } else if (min !== undefined && max !== undefined) {
      control.min = this.scaled(min);
      control.max = this.scaled(max);
      setText(this.range, `${control.min} to ${control.max}`);
    }
  }

  /** @param {SettingValue | null} value */
  show(value) {
    if (this.checkbox) {
      this.checkbox.checked = value === true;
      this.checkbox.indeterminate = value === null;
      return;
    }
    const text = typeof value === "number" ? this.scaled(value) : String(value ?? "");
    if (this.control.value !== text) {
      this.control.value = text;
    }
  }
}

const result = element("#policy-result");
const fields = Object.entries(groups).flatMap(([title, settings]) => {
  const members = settings.map((setting) => new Field(setting));
  const group = create("fieldset");
  group.append(create("legend", { textContent: title }), ...members.map(({ row }) => row));
  element("#settings").append(group);
  return members;
});

let packName = "";
/** @type {Pack["policy"]} */
let policy = {};

function showValues() {
  fields.filter(({ edited }) => !edited).forEach((field) => field.show(policy[field.key] ?? null));
}

/** @param {Field[]} some */
function dropEdits(some = fields) {
  some.forEach((field) => field.setEdited(false));
  showValues();
}

async function save() {
  const sent = Object.fromEntries(
    fields.filter(({ edited }) => edited).map(({ key, value }) => [key, value]));
  if (Object.keys(sent).length === 0) {
    report(result, "Nothing has been edited.");
  } else if (await change(packName, "policy", sent, result, "Saved.")) {
    dropEdits(fields.filter(({ key, value }) => sent[key] === value));
  }
}

async function reset() {
  if (confirm(`Forget every change to the policy of ${packName}?`) &&
      await change(packName, "policy/reset", {}, result, "The file's values apply again.")) {
    dropEdits();
  }
}

/** @param {Pack} pack @param {string} lock */
export function showPolicy(pack, lock) {
  ({ policy } = pack);
  if (pack.name !== packName) {
    packName = pack.name;
    report(result, "");
    dropEdits();
  }
  fields.forEach((field) => field.offer(pack.controls[field.key]));
  for (const group of element("#settings").querySelectorAll("fieldset")) {
    group.hidden = !group.querySelector(".setting:not([hidden])");
  }
  showValues();
  element("#policy-note").hidden = pack.can_balance;
  element("#policy-fields").hidden = fields.every(({ row }) => row.hidden);
  setText(element("#policy-lock"), element("#policy-fields").hidden ? "" : lock);
  find("#policy-fields", HTMLFieldSetElement).disabled = lock !== "";
}

element("#policy").addEventListener("submit", (event) => {
  event.preventDefault();
  save();
});
element("#policy-discard").addEventListener("click", () => {
  report(result, "");
  dropEdits();
});
element("#policy-reset").addEventListener("click", reset);
