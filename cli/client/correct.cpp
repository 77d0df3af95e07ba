#include "cli/client/correct.hpp"

#include <fmt/core.h>

#include "cli/client/cell_list.hpp"
#include "cli/client/daemon.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "cli/common/wording.hpp"
#include "text/quantity.hpp"

namespace cellkeeper::cli {
namespace {

void print_correction(const Pack& pack, const Record& result, const std::string& sentence,
                      const Context& context) {
    if (context.common.json) {
        const Record packs{{pack.name, result}};
        print(json_line({{"packs", packs}}));
    } else {
        print(render(Lines{{pack.name + ": " + sentence}}, context.style));
    }
}

}  // namespace

void run(const ReplacedOptions& options, const Context& context) {
    const auto cells = parse_cells(options.cells, "mark as replaced", "cellctl replaced 5");
    Daemon daemon(context.common);
    const Pack pack = only_pack(daemon.read_packs());
    daemon.mark_replaced(pack, cells);
    print_correction(pack, {{"replaced_cells", to_list(cells)}},
                     fmt::format("{} will be learned anew.", name_cells(cells)), context);
}

void run(const SetChargeOptions& options, const Context& context) {
    const auto percent = parse_quantity(options.percent, Unit::percent);
    if (!percent) {
        throw Failure(Cause::usage, percent.error());
    }
    Daemon daemon(context.common);
    const Pack pack = only_pack(daemon.read_packs());
    daemon.set_state_of_charge(pack, *percent);
    print_correction(pack, {{"state_of_charge", *percent}},
                     fmt::format("the state of charge is set to {:g} %.", *percent), context);
}

}  // namespace cellkeeper::cli
