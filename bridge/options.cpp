#include "bridge/options.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <sysexits.h>

#include "bridge/settings.hpp"

namespace cellkeeper::bridge {

std::expected<Options, int> parse_options(int argc, char** argv) {
    Options options;
    std::optional<std::string> config_file;
    std::string state_dir = options.state_dir;
    std::string bus = "system";

    CLI::App app("Shows cellkeeper's packs on a web page, MQTT, Prometheus and Venus OS.",
                 "cellkeeper-bridge");
    app.set_version_flag("--version", "cellkeeper-bridge " CELLKEEPER_VERSION);
    app.add_option("--config", config_file,
                   std::string("The configuration; by default ") + default_config_file +
                       ", if there is one")
        ->type_name("FILE");
    app.add_option("--bus", bus, "The bus that cellkeeperd is on")
        ->check(CLI::IsMember({"system", "session"}))
        ->capture_default_str();
    app.add_option("--listen", options.listen, "Where to serve the page and the metrics")
        ->type_name("HOST:PORT");
    app.add_option("--state-dir", state_dir, "Where the history is kept")
        ->type_name("DIR")
        ->capture_default_str();
    app.add_flag("--check-config", options.check_config, "Check the configuration and exit");
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return std::unexpected(app.exit(error) == 0 ? EX_OK : EX_USAGE);
    }
    options.config_file = config_file;
    options.state_dir = state_dir;
    options.bus = bus == "system" ? BusKind::system : BusKind::session;
    return options;
}

}  // namespace cellkeeper::bridge
