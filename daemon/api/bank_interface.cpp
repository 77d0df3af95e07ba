#include "daemon/api/bank_interface.hpp"

#include "daemon/packs/status_report.hpp"

namespace cellkeeper::api {

BankInterface::BankInterface(sdbus::IObject& object, const Bank& bank)
    : Adaptor(object), bank_(bank) {
    refresh();
}

Changes BankInterface::refresh() {
    const BankStatus& status = bank_.status();
    Changes changes;
    changes.update("Packs", packs_, bank_.pack_names());
    changes.update("Chemistry", chemistry_,
                   std::string(traits_of(bank_.first_hardware().chemistry).name));
    changes.update("CellCount", cell_count_,
                   static_cast<std::uint32_t>(bank_.first_hardware().setup.cell_count()));
    changes.update("State", state_, std::string(name_of(status.state)));
    changes.update("Problem", status_.problem, status.problem);
    changes.update("MeasuredAt", measured_at_us_, bank_.measured_at_us());
    changes.update("Alarms", alarms_, names_in(status.alarms));
    changes.update("Capacity", status_.capacity_ah, status.capacity_ah);
    changes.update("Voltage", status_.voltage_v, status.voltage_v);
    changes.update("Current", status_.current_a, status.current_a);
    changes.update("StateOfCharge", charge_percent_, 100 * status.state_of_charge);
    changes.update("StateOfHealth", health_percent_, 100 * status.state_of_health);
    changes.update("EquivalentCycles", status_.equivalent_cycles, status.equivalent_cycles);
    changes.update("EnergyIn", status_.energy_in_wh, status.energy_in_wh);
    changes.update("EnergyOut", status_.energy_out_wh, status.energy_out_wh);
    changes.update("LowestCellVoltage", status_.lowest_cell.value, status.lowest_cell.value);
    changes.update("LowestCell", status_.lowest_cell.number, status.lowest_cell.number);
    changes.update("LowestCellPack", status_.lowest_cell.pack, status.lowest_cell.pack);
    changes.update("HighestCellVoltage", status_.highest_cell.value, status.highest_cell.value);
    changes.update("HighestCell", status_.highest_cell.number, status.highest_cell.number);
    changes.update("HighestCellPack", status_.highest_cell.pack, status.highest_cell.pack);
    changes.update("ColdestTemperature", status_.coldest.value, status.coldest.value);
    changes.update("ColdestSensor", status_.coldest.number, status.coldest.number);
    changes.update("ColdestPack", status_.coldest.pack, status.coldest.pack);
    changes.update("WarmestTemperature", status_.warmest.value, status.warmest.value);
    changes.update("WarmestSensor", status_.warmest.number, status.warmest.number);
    changes.update("WarmestPack", status_.warmest.pack, status.warmest.pack);
    changes.update("Balancing", status_.is_balancing, status.is_balancing);
    changes.update("PacksOffline", status_.offline, status.offline);
    changes.update("PacksOutOfService", status_.out_of_service, status.out_of_service);
    changes.update("PacksBlockingCharge", status_.blocking_charge, status.blocking_charge);
    changes.update("PacksBlockingDischarge", status_.blocking_discharge, status.blocking_discharge);
    return changes;
}

}  // namespace cellkeeper::api
