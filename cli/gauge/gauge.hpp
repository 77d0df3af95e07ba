#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/common/command.hpp"
#include "cli/common/value.hpp"

namespace cellkeeper::gauge {
struct Tuning;
struct TuningRequest;
}  // namespace cellkeeper::gauge

namespace cellkeeper::cli {

struct GaugeOptions {
    std::string config_file = "/etc/cellkeeper/cellkeeper.toml";
    std::vector<std::string> words;  ///< KEY=VALUE
    bool unseal = false;
    std::optional<std::string> key;
};

/// Throws Failure.
gauge::TuningRequest parse_tuning_request(const GaugeOptions& options);

Record tuning_record(const gauge::Tuning& tuning);
Lines tuning_lines(const gauge::Tuning& tuning);

void run(const GaugeOptions& options, const Context& context);

}  // namespace cellkeeper::cli
