#include "cli/plan/plan.hpp"

#include "cli/common/configured.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "cli/plan/plan_figures.hpp"
#include "config/load.hpp"
#include "text/quantity.hpp"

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
    std::vector<PackPlan> plans;
    for (const PackConfig& each : configured_packs(options.config_file, pack)) {
        const ChemistryTraits& chemistry = traits_of(each.hardware.chemistry);
        plans.push_back(make_plan(each, cell_v.value_or(chemistry.knee_v)));
        // A gauge bleeds at any charge, so TI takes the nominal voltage.
        plans.back().balance_times = plan_balance_times(each, cell_v.value_or(chemistry.nominal_v));
    }
    return plans;
}

void run(const PlanOptions& options, const Context& context) {
    try {
        const auto plans = make_plans(options, context.common.pack);
        print(context.common.json ? json_line(plan_record(plans))
                                  : render(plan_lines(plans), context.style));
    } catch (const ConfigError& error) {
        refuse_configuration(error, context.common);
    }
}

}  // namespace cellkeeper::cli
