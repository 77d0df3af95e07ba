#include "config/policy_controls.hpp"

#include <algorithm>
#include <initializer_list>

#include "config/policy_schema.hpp"

namespace cellkeeper {
namespace {

bool is_one_of(const PolicySetting& setting, std::initializer_list<PolicySetting::Field> fields) {
    return std::ranges::count(fields, setting.field) > 0;
}

bool has_effect(const PolicySetting& setting, const PackConfig& pack) {
    const PartTraits& part = pack.hardware.part->traits();
    if (is_one_of(setting, {&Policy::out_of_service})) {
        return !pack.bank.empty();
    }
    const bool needs_current =
        is_one_of(setting, {&Policy::max_current_a, &Policy::when_discharging,
                            &Policy::rest_min_charge_percent, &Policy::when_stored});
    return !part.is_gauge() && (!needs_current || part.measures_current());
}

bool part_takes(const PolicySetting& setting, const PolicyValue& value, const Hardware& hardware) {
    Policy policy = default_policy(hardware);
    setting.set(policy, value);
    return !find_conflict(policy, hardware);
}

}  // namespace

std::vector<PolicyControl> policy_controls(const PackConfig& pack) {
    std::vector<PolicyControl> controls;
    for (const PolicySetting& setting : policy_settings()) {
        PolicyControl control{.key = std::string(setting.key)};
        bool has_a_choice = true;
        if (setting.is_number()) {
            const Range range = setting.client_range(pack);
            control.min = range.min;
            control.max = range.max;
        } else if (const Names names = setting.choices(); !names.empty()) {
            for (const std::string_view name : names) {
                if (part_takes(setting, std::string(name), pack.hardware)) {
                    control.choices.emplace_back(name);
                }
            }
            has_a_choice = control.choices.size() > 1;
        } else {
            has_a_choice = part_takes(setting, true, pack.hardware) &&
                           part_takes(setting, false, pack.hardware);
        }
        if (has_a_choice && has_effect(setting, pack)) {
            controls.push_back(std::move(control));
        }
    }
    return controls;
}

}  // namespace cellkeeper
