// The few ways in which the page is changed. Text only ever goes in as text.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} within
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) {
    throw new Error(`the page has no ${type.name} at ${selector}`);
  }
  return found;
}

/** @param {string} selector @param {ParentNode} within */
export function element(selector, within = document) {
  return find(selector, HTMLElement, within);
}

/**
 * Leaves the same text alone, so that a selection stays and a screen reader does not repeat it.
 * @param {Element} target @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) {
    target.textContent = text;
  }
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 */
export function create(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

/**
 * Gives a list that many copies of a template, keeping those that it has.
 * @param {string | Element} list @param {string} template @param {number} count
 */
export function rows(list, template, count) {
  const parent = typeof list === "string" ? element(list) : list;
  const model = element("*", find(template, HTMLTemplateElement).content);
  while (parent.children.length < count) {
    parent.append(model.cloneNode(true));
  }
  [...parent.children].slice(count).forEach((row) => row.remove());
  return [...parent.children];
}

/** @param {HTMLElement} bar @param {Reading} percent */
export function setBar(bar, percent) {
  bar.style.width = `${percent ?? 0}%`;
}
