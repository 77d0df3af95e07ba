#pragma once

#include <cstddef>
#include <string_view>

namespace cellkeeper::cli {

/// The classes named0, named1 and so on.
inline constexpr std::size_t named_cell_colours = 6;

inline constexpr std::string_view report_style = R"(
:root { color-scheme: light dark; --ink: #1c2329; --soft: #59636d; --rule: #dde2e6; --paper: #fff;
  --fault: #b3261e; --doubt: #8a5a00; --sound: #1b6e3c; --trace: #2667a8; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e4e8eb; --soft: #a0aab3; --rule: #363e45; --paper: #171b1f;
    --fault: #ff8a80; --doubt: #e6b450; --sound: #6fcf97; --trace: #74b1ee; }
}
body { font: 16px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.5rem; margin: 0; }
h2 { font-size: 1.2rem; margin: 2rem 0 .5rem; }
h3 { font-size: 1rem; margin: 1.25rem 0 0; }
p { margin: .4rem 0; }
.aside, small { color: var(--soft); }
.headline { font-size: 1.25rem; font-weight: 600; border-left: .35rem solid; padding: .4rem .9rem;
  margin: 1.25rem 0; }
.headline::first-letter, .checks td::first-letter, th::first-letter, li::first-letter {
  text-transform: uppercase; }
.fault { color: var(--fault); font-weight: 600; }
.earlier_fault, .suspect, .cannot_tell { color: var(--doubt); }
.no_fault_found { color: var(--sound); }
.wide { overflow-x: auto; }
.wide svg { min-width: 36rem; }
table { border-collapse: collapse; width: 100%; font-size: .9rem; }
th, td { text-align: left; vertical-align: top; padding: .25rem .6rem .25rem 0;
  border-bottom: 1px solid var(--rule); }
.checks th, .facts th { width: 10rem; }
.cells td { white-space: nowrap; }
.cells tr > :nth-child(n+3) { text-align: right; font-variant-numeric: tabular-nums; }
svg { display: block; width: 100%; break-inside: avoid; }
svg text { font-size: 12px; fill: var(--soft); }
.grid { stroke: var(--rule); fill: none; }
.band { fill: var(--trace); opacity: .2; }
.line { fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linejoin: round;
  stroke-linecap: round; }
.line.other { stroke-width: 1; opacity: .6; }
.line:hover { stroke-width: 3; opacity: 1; }
.key { margin-right: 1rem; white-space: nowrap; font-size: .9rem; }
.key::before { content: ""; display: inline-block; width: 1.2rem; border-top: 3px solid;
  margin: 0 .35rem .25rem 0; }
.pack { color: var(--trace); }
.other { color: var(--soft); }
.named0 { color: #d9480f; } .named1 { color: #1c7ed6; } .named2 { color: #ae3ec9; }
.named3 { color: #0c9a6f; } .named4 { color: #b58500; } .named5 { color: #d6336c; }
)";

}  // namespace cellkeeper::cli
