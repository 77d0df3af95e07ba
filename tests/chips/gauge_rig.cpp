#include "chips/gauge_rig.hpp"

#include <fmt/format.h>

#include "chips/gauge/family.hpp"
#include "config/load.hpp"

namespace cellkeeper::test {

PackConfig gauge_config(const std::string& chip, std::size_t cells, const std::string& extra) {
    std::vector voltages_v{3.95, 4.02, 3.95, 3.95};
    voltages_v.resize(cells);
    const std::string text = fmt::format(R"([pack.test]
chip = "{}"
device = "sim"
cells = {}
chemistry = "nmc"
capacity = 3
sim.cell_voltages = [{}]
{}
)",
                                         chip, cells, fmt::join(voltages_v, ", "), extra);
    return parse_config(text, "test.toml").packs.front();
}

GaugeRig::GaugeRig(const Firmware& firmware, const sim::gauge::Options& options,
                   const std::string& extra)
    : Rig(gauge_config(firmware.chip, firmware.cells, extra),
          [&](sim::Board& board, Clock& time, sim::BusOptions wiring) {
              return sim::gauge::make(firmware.model, board, time, wiring, options);
          }) {}

bool GaugeRig::charge_until_bleeding() {
    battery().set_current(0.1);
    return run_until([&] { return status().sample.bleeding.contains(1); });
}

gauge::Tuning GaugeRig::tune(const gauge::TuningRequest& request) {
    const Hardware& hardware = config.hardware;
    return gauge::tune(*gauge::model_of(*hardware.part), hardware.setup, bus, clock, request);
}

}  // namespace cellkeeper::test
