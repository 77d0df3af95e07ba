#include "daemon/options.hpp"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include <fmt/core.h>
#include <getopt.h>
#include <sysexits.h>

#include "chips/registry.hpp"
#include "text/text.hpp"

// With getopt, since CLI11 and the streams that it uses would stay in memory for years.

namespace cellkeeper {
namespace {

constexpr auto help_text = R"(Measures and balances battery packs, and serves them on D-Bus.
Usage: cellkeeperd [OPTIONS]

Options:
  -h,--help             Print this help and exit
  --version             Print the version and exit
  --config FILE         The configuration [{}]
  --bus system|session  The bus to serve on [system]
  --state-dir DIR       Where policy changes and what is learned are kept [{}]
  --trace FILE          Record the bus transfers, to at most 4 MiB a pack
  --list-parts          List the supported chips and exit
  --check-config        Check the configuration and exit; touches no device
  --safe-stop           Stop all bleeding and exit; needs no D-Bus
)";

constexpr std::array<option, 10> long_options{{
    {"help", no_argument, nullptr, 'h'},
    {"version", no_argument, nullptr, 'v'},
    {"config", required_argument, nullptr, 'c'},
    {"bus", required_argument, nullptr, 'b'},
    {"state-dir", required_argument, nullptr, 'd'},
    {"trace", required_argument, nullptr, 't'},
    {"list-parts", no_argument, nullptr, 'l'},
    {"check-config", no_argument, nullptr, 'k'},
    {"safe-stop", no_argument, nullptr, 's'},
    {},
}};

using Exit = std::unexpected<int>;

Exit misuse(std::string_view mistake) {
    fmt::print(stderr, "cellkeeperd: {}; try --help\n", mistake);
    return Exit(EX_USAGE);
}

void list_parts() {
    for (const Part* part : all_parts()) {
        const PartTraits& traits = part->traits();
        fmt::print("{:<10} {} to {} cells{}\n", traits.name, traits.min_cells, traits.max_cells,
                   traits.is_gauge() ? ", gauge" : "");
    }
}

std::expected<void, int> take_option(int key, std::string_view value, Options& options) {
    switch (key) {
    case 'h':
        fmt::print(help_text, Options().paths.config_file.string(),
                   Options().paths.state_dir.string());
        return Exit(EX_OK);
    case 'v':
        fmt::print("cellkeeperd " CELLKEEPER_VERSION "\n");
        return Exit(EX_OK);
    case 'l':
        list_parts();
        return Exit(EX_OK);
    case 'c':
        options.paths.config_file = value;
        return {};
    case 'b':
        if (value != "system" && value != "session") {
            return misuse("--bus takes system or session, not " + in_quotes(value));
        }
        options.bus = value == "system" ? BusKind::system : BusKind::session;
        return {};
    case 'd':
        options.paths.state_dir = value;
        return {};
    case 't':
        options.paths.trace_file = value;
        return {};
    case 'k':
        options.check_config = true;
        return {};
    case 's':
        options.safe_stop = true;
        return {};
    default:
        return Exit(EX_USAGE);  // getopt has said why
    }
}

}  // namespace

std::expected<Options, int> parse_options(int argc, char** argv) {
    Options options;
    if (const char* const directory = ::secure_getenv("RUNTIME_DIRECTORY")) {
        options.paths.runtime_dir = directory;
    }
    int index = 0;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other thread yet
    for (int key = 0; (key = getopt_long(argc, argv, "h", long_options.data(), &index)) != -1;) {
        if (optarg != nullptr && *optarg == '\0') {
            return misuse(
                fmt::format("--{} is empty", long_options[static_cast<std::size_t>(index)].name));
        }
        if (const auto taken = take_option(key, optarg != nullptr ? optarg : "", options); !taken) {
            return Exit(taken.error());
        }
    }
    if (optind < argc) {
        return misuse(in_quotes(argv[optind]) + " is no option");
    }
    if (options.check_config && options.safe_stop) {
        return misuse("--safe-stop excludes --check-config");
    }
    return options;
}

}  // namespace cellkeeper
