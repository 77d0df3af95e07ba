#include "strategies.hpp"

#include <memory>
#include <string>

#include "config/policy_schema.hpp"
#include "rivals.hpp"

namespace cellkeeper::bench {
namespace {

bool is_policy_strategy(std::string_view name) {
    return find_policy_setting("strategy")->convert(std::string(name)).has_value();
}

}  // namespace

bool is_available(std::string_view name) {
    return name == "none" || name == "libresolar" || name == "vesc" || name == "oracle" ||
           is_policy_strategy(name);
}

void choose_policy(std::string_view strategy, study::Experiment& experiment) {
    Policy& policy = experiment.policy;
    find_policy_setting("strategy")
        ->set(policy, std::string(is_policy_strategy(strategy) ? strategy : "voltage"));
    if (strategy == "none") {
        policy.mode = Mode::off;
    } else if (strategy == "vesc") {
        policy.max_current_a = VescRule::max_current_a;
    } else if (strategy == "threshold") {
        // Lower, every cell bleeds at every full charge; higher, few ever do.
        const Hardware& hardware = experiment.hardware;
        policy.start_voltage_v =
            experiment.charger
                .value_or(study::charger_limits(hardware.chemistry, hardware.capacity_ah))
                .constant_v;
    }
}

void install_rival(std::string_view strategy, Chemistry chemistry, study::Simulation& simulation) {
    if (strategy == "libresolar") {
        simulation.controller().set_strategy(std::make_unique<LibreSolarRule>(chemistry));
    } else if (strategy == "vesc") {
        simulation.controller().set_strategy(std::make_unique<VescRule>(chemistry));
    } else if (strategy == "oracle") {
        simulation.controller().set_strategy(std::make_unique<Oracle>(simulation.battery()));
    }
}

}  // namespace cellkeeper::bench
