#include "plan.hpp"

#include <cstdio>

#include <fmt/core.h>

#include "config/load.hpp"
#include "config/quantity.hpp"
#include "config/text.hpp"
#include "json.hpp"
#include "plan_figures.hpp"
#include "terminal.hpp"

namespace cellkeeper::cli {
namespace {

std::optional<double> parse_cell_voltage(const std::optional<std::string>& text) {
    if (!text) {
        return std::nullopt;
    }
    auto cell_v = parse_quantity(*text, Unit::volt);
    if (cell_v) {
        cell_v = check_range(*cell_v, {1, 5}, Unit::volt);
    }
    if (!cell_v) {
        throw Failure(Cause::usage, "--cell-voltage: " + cell_v.error());
    }
    return *cell_v;
}

}  // namespace

std::vector<PackPlan> make_plans(const PlanOptions& options,
                                 const std::optional<std::string>& pack) {
    const auto cell_v = parse_cell_voltage(options.cell_voltage);
    const Config config = load_config(options.config_file);
    std::vector<PackPlan> plans;
    std::vector<std::string> names;
    for (const PackConfig& each : config.packs) {
        names.push_back(each.name);
        if (!pack || each.name == *pack) {
            plans.push_back(
                make_plan(each, cell_v.value_or(traits_of(each.hardware.chemistry).knee_v)));
        }
    }
    if (pack && plans.empty()) {
        throw Failure(Cause::usage, fmt::format("there is no pack {}; the file has: {}",
                                                in_quotes(*pack), list_or_none(names)));
    }
    return plans;
}

void run(const PlanOptions& options, const Context& context) {
    try {
        const auto plans = make_plans(options, context.common.pack);
        print(context.common.json ? json_line(plan_record(plans))
                                  : render(plan_lines(plans), context.style));
    } catch (const ConfigError& error) {
        if (context.common.json) {
            throw Failure(Cause::config, error.what());
        }
        // A Failure is shown on one line, and the loader has a line for each problem.
        std::fputs(fmt::format("{}\n", error.what()).c_str(), stderr);
        throw Failure(Cause::config, "there is no plan without a usable configuration");
    }
}

}  // namespace cellkeeper::cli
