// What the notices point at.

/**
 * The numbers that a warning or a critical notice names.
 * @param {Pack} pack @param {"cells" | "chips" | "sensors"} kind
 */
export function marked(pack, kind) {
  const serious = pack.notices.filter(({ severity }) => severity !== "info");
  return new Set(serious.flatMap((notice) => notice[kind]));
}

/** @param {Pack} pack */
export function needsAttention({ state, notices }) {
  return state === "unavailable" || notices.some(({ severity }) => severity !== "info");
}
