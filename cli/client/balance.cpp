#include "cli/client/balance.hpp"

#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "cli/client/cell_list.hpp"
#include "cli/client/daemon.hpp"
#include "cli/client/summary.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "text/quantity.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

std::uint32_t parse_seconds(const std::string& text) {
    const auto seconds = parse_quantity(text, Unit::second);
    if (!seconds) {
        throw Failure(Cause::usage, "--for: " + seconds.error());
    }
    if (!Range{1, std::numeric_limits<std::uint32_t>::max()}.contains(*seconds)) {
        throw Failure(Cause::usage,
                      fmt::format("--for: {} is too {}; give a time such as 90s, 10min or 2h",
                                  in_quotes(text), *seconds < 1 ? "short" : "long"));
    }
    return static_cast<std::uint32_t>(std::round(*seconds));
}

}  // namespace

BalanceRequest parse_balance_request(const BalanceOptions& options) {
    return {.cells = parse_cells(options.cells, "bleed", "cellctl balance 2,5 --for 10min"),
            .seconds = parse_seconds(options.duration)};
}

Lines balance_lines(const Pack& pack, const BalanceRequest& request) {
    Lines lines{{fmt::format("{}: asked to bleed {} for {}.", pack.name, name_cells(request.cells),
                             format_quantity(request.seconds, Unit::second))}};
    if (const auto inhibitors = pack.texts("Inhibitors"); !inhibitors.empty()) {
        lines.push_back(
            {fmt::format("Held by {}: nothing bleeds until that clears, and the time runs on.",
                         list_or_none(inhibitors)),
             Tone::trouble});
    }
    return lines;
}

Lines stop_lines(const Pack& pack, BusKind bus) {
    const auto requested = pack.cell_numbers("RequestedCells");
    Lines lines{{requested.empty() ? pack.name + ": no manual request is in force."
                                   : fmt::format("{}: ended the manual request for {}.", pack.name,
                                                 name_cells(requested))}};
    if (pack.text("Mode") == "off") {
        lines.push_back({"Automatic balancing is off."});
    } else if (!pack.text("Firmware").empty()) {
        lines.push_back({"The gauge goes on balancing by itself; cellctl gauge changes that."});
    } else {
        lines.push_back({fmt::format(
            "The {} strategy carries on. To turn it off: cellctl {}--pack {} policy mode=off",
            pack.text("Strategy"), bus == BusKind::session ? "--bus session " : "", pack.name)});
    }
    return lines;
}

void run(const BalanceOptions& options, const Context& context) {
    const BalanceRequest request = parse_balance_request(options);
    Daemon daemon(context.common);
    daemon.balance(only_pack(daemon.read_packs()), request.cells, request.seconds);

    const Pack pack = only_pack(daemon.read_packs());
    const auto inhibitors = pack.texts("Inhibitors");
    const Record result{{"requested_cells", to_list(request.cells)},
                        {"seconds", std::uint64_t{request.seconds}},
                        {"inhibitors", List(inhibitors.begin(), inhibitors.end())}};
    print(context.common.json ? json_line({{"packs", Record{{pack.name, result}}}})
                              : render(balance_lines(pack, request), context.style));
}

void run(const StopOptions& /*options*/, const Context& context) {
    Daemon daemon(context.common);
    Record results;
    Lines lines;
    // Printing comes last, so that a closed pipe leaves no pack bleeding.
    for (const Pack& pack : daemon.read_packs()) {
        daemon.stop(pack);
        results.push_back(
            {pack.name, Record{{"stopped_cells", to_list(pack.cell_numbers("RequestedCells"))},
                               {"mode", pack.text("Mode")}}});
        append(lines, stop_lines(pack, context.common.bus));
    }
    print(context.common.json ? json_line({{"packs", results}}) : render(lines, context.style));
}

}  // namespace cellkeeper::cli
