#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/common/command.hpp"
#include "cli/common/value.hpp"

namespace cellkeeper::cli {

struct PackPlan;

struct PlanOptions {
    std::string config_file = "/etc/cellkeeper/cellkeeper.toml";
    std::optional<std::string> cell_voltage;  ///< absent: the knee of each pack's chemistry
};

/// Of one pack, or of all in the file. Throws Failure and ConfigError.
std::vector<PackPlan> make_plans(const PlanOptions& options,
                                 const std::optional<std::string>& pack);

Record plan_record(const std::vector<PackPlan>& plans);
Lines plan_lines(const std::vector<PackPlan>& plans);

void run(const PlanOptions& options, const Context& context);

}  // namespace cellkeeper::cli
