#include "daemon/api/pack_interface.hpp"

#include "daemon/packs/status_report.hpp"
#include "text/text.hpp"

namespace cellkeeper::api {
namespace {

std::string fet_state(std::optional<bool> on) {
    if (!on) {
        return "unknown";
    }
    return *on ? "on" : "off";
}

}  // namespace

PackInterface::PackInterface(sdbus::IObject& object, const Pack& pack)
    : Adaptor(object), pack_(pack) {
    refresh();
}

std::vector<std::uint32_t> PackInterface::ChipCells() {
    std::vector<std::uint32_t> counts;
    for (const CellRange& chip : hardware().setup.chips()) {
        counts.push_back(static_cast<std::uint32_t>(chip.count));
    }
    return counts;
}

Changes PackInterface::refresh() {
    const PackStatus& status = pack_.status();
    const Sample& sample = status.sample;
    Changes changes;
    changes.update("State", state_, std::string(name_of(status.state)));
    changes.update("Problem", problem_, printable(status.problem));
    changes.update("MeasuredAt", measured_at_us_, pack_.measured_at_us());
    changes.update("CellVoltages", cell_voltages_v_, sample.cell_voltages_v);
    changes.update("Voltage", voltage_v_, sample.pack_voltage_v);
    changes.update("Current", current_a_, sample.current_a);
    changes.update("Temperatures", temperatures_c_, sample.temperatures_c);
    changes.update("DieTemperature", die_temperature_c_, sample.die_temperature_c);
    changes.update("FetTemperature", fet_temperature_c_, sample.fet_temperature_c);
    changes.update("ShuntTemperature", shunt_temperature_c_, sample.shunt_temperature_c);
    changes.update("Alarms", alarms_, names_in(sample.alarms));
    changes.update("ChargeFet", charge_fet_, fet_state(sample.charge_fet_on));
    changes.update("DischargeFet", discharge_fet_, fet_state(sample.discharge_fet_on));
    changes.update("BusErrors", bus_errors_, status.errors.bus);
    changes.update("CrcErrors", crc_errors_, status.errors.crc);
    return changes;
}

}  // namespace cellkeeper::api
