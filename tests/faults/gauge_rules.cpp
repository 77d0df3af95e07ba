#include "faults/gauge_rules.hpp"

#include "faults/violation.hpp"

namespace cellkeeper::faults {
namespace {

bool is_sealed(World& world) {
    return world.gauge().security() == sim::gauge::Security::sealed;
}

}  // namespace

void GaugeRules::after_write() const {
    require(world_.gauge().flash_writes() == 0, "S6: the gauge's flash is written");
    // Without a PEC, one bit turns a question into a reset, which seals.
    require(world_.gauge().security() == security_ ||
                (is_sealed(world_) && history_.last(Event::garbled_write) == world_.now()),
            "S6: the gauge is sealed or unsealed");
}

void GaugeRules::check_sample(const Sample& sample, std::span<const CellSet> masks) const {
    if (history_.in_this_poll(Event::lie, Event::garbled_write, Event::stray_write,
                              Event::chip_reset, Event::chip_upset, Event::stall) > 0) {
        return;
    }
    const GaugeReport& report = sample.gauge_report;
    require(!report.firmware.empty(), "S7: a gauge's own figures are missing");
    require((report.security == "sealed") == is_sealed(world_),
            "S7: the seal is published wrongly");
    require(report.parameters.empty() || !is_sealed(world_), "S7: a sealed gauge has parameters");
    require(
        sample.alarms.contains(Alarm::permanent_failure) == world_.chip->insides().internal_fault,
        "S7: a permanent failure is published wrongly");

    const CellSet& mask = masks.front();
    if (std::ranges::count(masks, mask) == std::ssize(masks)) {
        require(report.balancing != mask.empty(), "S7: the flag `balancing` is published wrongly");
        require(sample.bleeding.empty() || (!mask.empty() && mask.is_subset_of(sample.bleeding)),
                "S7: the published mask is not the gauge's");
    }
}

bool GaugeRules::is_complete(const Sample& sample, World& world) {
    const auto known = [](double value) { return is_known(value); };
    return sample.gauge_report.parameters.empty() == is_sealed(world) &&
           std::ranges::all_of(sample.cell_voltages_v, known) &&
           std::ranges::all_of(sample.temperatures_c, known) &&
           std::ranges::all_of(
               std::array{sample.pack_voltage_v, sample.current_a, sample.die_temperature_c,
                          sample.gauge_report.state_of_charge},
               known);
}

}  // namespace cellkeeper::faults
