#include "options.hpp"

#include <string>

#include <CLI/CLI.hpp>
#include <fmt/core.h>
#include <sysexits.h>

#include "chips/registry.hpp"

namespace cellkeeper {
namespace {

[[noreturn]] void list_parts() {
    for (const Part* part : all_parts()) {
        const PartTraits& traits = part->traits();
        fmt::print("{:<9} {} to {} cells\n", traits.name, traits.min_cells, traits.max_cells);
    }
    throw CLI::Success();
}

}  // namespace

std::expected<Options, int> parse_options(int argc, const char* const* argv) {
    Options options;
    std::string config_file = options.config_file;
    std::string state_dir = options.state_dir;
    std::string trace_file;
    std::string bus = "system";

    CLI::App app("Measures and balances battery packs, and serves them on D-Bus.", "cellkeeperd");
    app.set_version_flag("--version", "cellkeeperd " CELLKEEPER_VERSION);
    app.add_option("--config", config_file, "The configuration")
        ->type_name("FILE")
        ->capture_default_str();
    app.add_option("--bus", bus, "The bus to serve on")
        ->check(CLI::IsMember({"system", "session"}))
        ->capture_default_str();
    app.add_option("--state-dir", state_dir, "Where changes made over D-Bus are kept")
        ->type_name("DIR")
        ->capture_default_str();
    app.add_option("--trace", trace_file, "Record the bus transfers, to at most 4 MiB a pack")
        ->type_name("FILE")
        ->check([](const std::string& name) { return name.empty() ? "the name is empty" : ""; });
    app.add_flag_callback("--list-parts", list_parts, "List the supported chips and exit");
    auto* const check = app.add_flag("--check-config", options.check_config,
                                     "Check the configuration and exit; touches no device");
    app.add_flag("--safe-stop", options.safe_stop, "Stop all bleeding and exit; needs no D-Bus")
        ->excludes(check);

    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return std::unexpected(app.exit(error) == 0 ? EX_OK : EX_USAGE);
    }
    options.config_file = config_file;
    options.state_dir = state_dir;
    options.trace_file = trace_file;
    options.bus = bus == "system" ? BusKind::system : BusKind::session;
    return options;
}

}  // namespace cellkeeper
