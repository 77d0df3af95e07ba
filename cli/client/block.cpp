#include "cli/client/block.hpp"

#include <fmt/core.h>

#include "cli/client/pack_record.hpp"
#include "cli/client/policy.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"

namespace cellkeeper::cli {
namespace {

void change_blocks(const Settings& settings, const Context& context) {
    Daemon daemon(context.common);
    daemon.update_policy(only_pack(daemon.read_packs()), settings);
    const Packs shown = select_settings(daemon.read_packs(), {"block_charge", "block_discharge"});
    print(context.common.json ? json_line(to_record(shown))
                              : render(block_lines(only_pack(shown)), context.style));
}

}  // namespace

Settings block_settings(const std::string& direction, bool blocked) {
    Settings settings;
    for (const std::string each : {"charge", "discharge"}) {
        if (direction == each || direction == "both") {
            settings["block_" + each] = blocked ? "true" : "false";
        }
    }
    return settings;
}

Lines block_lines(const Pack& pack) {
    const bool charge = pack.flag("BlockCharge");
    const bool discharge = pack.flag("BlockDischarge");
    const auto state = [](bool blocked) { return blocked ? "blocked" : "not blocked"; };
    Lines lines{{fmt::format("{}: charge is {}, and discharge is {}.", pack.name, state(charge),
                             state(discharge))}};
    if (charge || discharge) {
        lines.push_back({"A block outlasts a restart; cellctl release ends it."});
    }
    return lines;
}

void run(const BlockOptions& options, const Context& context) {
    change_blocks(block_settings(options.direction, true), context);
}

void run(const ReleaseOptions& options, const Context& context) {
    change_blocks(block_settings(options.direction, false), context);
}

}  // namespace cellkeeper::cli
