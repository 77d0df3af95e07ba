#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "chips/gauge/tuning.hpp"
#include "sim/gauge/emulator.hpp"
#include "support/rig.hpp"

namespace cellkeeper::test {

struct Firmware {
    std::string name;
    std::string chip;
    sim::gauge::Model model;
    std::size_t cells;
    unsigned configuration_at;  ///< in flash; 0 if no host knows
    bool learns_cells = true;
};

inline std::ostream& operator<<(std::ostream& out, const Firmware& firmware) {
    return out << firmware.name;
}

namespace firmware {
using sim::gauge::Model;
inline const Firmware r1{"bq40z50_r1", "bq40z50", Model::bq40z50_r1, 3, 0x4971};
inline const Firmware r2{"bq40z50_r2", "bq40z50", Model::bq40z50_r2, 4, 0x4908};
inline const Firmware later{"bq40z50_later", "bq40z50", Model::bq40z50_later, 4, 0};
inline const Firmware bq4050{"bq4050", "bq4050", Model::bq4050, 4, 0x460F, false};
inline const Firmware bq28z610{"bq28z610", "bq28z610", Model::bq28z610, 2, 0x470A};
}  // namespace firmware

/// A resting 3 Ah NMC pack at 3.95 V a cell, but for cell 2 at 4.02 V.
PackConfig gauge_config(const std::string& chip, std::size_t cells, const std::string& extra = "");

/// The same, on one firmware.
class GaugeRig : public Rig {
public:
    explicit GaugeRig(const Firmware& firmware, const sim::gauge::Options& options = {},
                      const std::string& extra = "");

    [[nodiscard]] sim::gauge::Gauge& gauge() const {
        return dynamic_cast<sim::gauge::Gauge&>(chip());
    }
    [[nodiscard]] GaugeReport report() const { return status().sample.gauge_report; }

    /// Charges until the controller has seen cell 2 bleed.
    [[nodiscard]] bool charge_until_bleeding();

    gauge::Tuning tune(const gauge::TuningRequest& request);
};

}  // namespace cellkeeper::test
