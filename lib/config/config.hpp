#pragma once

#include <set>
#include <string>
#include <vector>

#include "balance/circuit.hpp"
#include "balance/policy.hpp"
#include "chips/part.hpp"
#include "control/pack_model.hpp"
#include "core/chemistry.hpp"
#include "limits/limit_settings.hpp"
#include "protection/pack_rating.hpp"
#include "transport/wake_wiring.hpp"

namespace cellkeeper {

/// The `sim` table: how a simulated pack starts out.
struct SimSettings {
    std::vector<double> cell_voltages_v;  ///< at rest; empty: nearly full and out of balance
    double current_a = 0;
    double temperature_c = 25;
    double ripple_a = 0;            ///< the amplitude of an inverter's ripple
    double load_capacitance_f = 0;  ///< behind the FETs
    std::string current_file;       ///< read at each poll; empty: the current stays

    bool operator==(const SimSettings&) const = default;
};

/// Everything about a pack but its policy and limits. A reload that changes it restarts the pack.
struct Hardware {
    const Part* part = nullptr;
    std::string device;
    std::optional<WakeWiring> wake;
    ChipSetup setup;
    Circuit circuit;
    Chemistry chemistry = Chemistry::lfp;
    double capacity_ah = 0;
    std::optional<OcvCurve> own_curve;  ///< in place of the built-in one
    SimSettings sim;

    [[nodiscard]] bool simulated() const { return device == "sim"; }
    [[nodiscard]] Medium medium() const { return part->traits().medium; }
    [[nodiscard]] PackModel model() const {
        return {*part, setup, circuit, chemistry, capacity_ah, own_curve};
    }
    bool operator==(const Hardware&) const = default;
};

struct PackConfig {
    std::string name;
    Hardware hardware;
    Policy policy;                              ///< the file's values over the defaults
    std::set<std::string> policy_keys_in_file;  ///< those that the file spells out
    std::optional<LimitSettings> limits;
    std::string bank;  ///< the one that it belongs to, if any

    [[nodiscard]] PackRating rating() const {
        return {traits_of(hardware.chemistry), hardware.capacity_ah, hardware.setup, limits};
    }

    bool operator==(const PackConfig&) const = default;
};

/// A configuration that has passed every check.
struct Config {
    std::vector<PackConfig> packs;  ///< in the order of their names

    bool operator==(const Config&) const = default;
};

}  // namespace cellkeeper
