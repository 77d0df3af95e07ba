#pragma once

#include <dbus/bank_adaptor.hpp>

#include "daemon/api/changes.hpp"
#include "daemon/packs/bank.hpp"

namespace cellkeeper::api {

class BankInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Bank_adaptor> {
public:
    BankInterface(sdbus::IObject& object, const Bank& bank);
    virtual ~BankInterface() = default;

    /// Takes the bank's latest status.
    Changes refresh();

private:
    using Names = std::vector<std::string>;

    Names Packs() override { return packs_; }
    std::string Chemistry() override { return chemistry_; }
    std::uint32_t CellCount() override { return cell_count_; }
    std::string State() override { return state_; }
    std::string Problem() override { return status_.problem; }
    std::uint64_t MeasuredAt() override { return measured_at_us_; }
    Names Alarms() override { return alarms_; }
    double Capacity() override { return status_.capacity_ah; }
    double Voltage() override { return status_.voltage_v; }
    double Current() override { return status_.current_a; }
    double StateOfCharge() override { return charge_percent_; }
    double StateOfHealth() override { return health_percent_; }
    double EquivalentCycles() override { return status_.equivalent_cycles; }
    double EnergyIn() override { return status_.energy_in_wh; }
    double EnergyOut() override { return status_.energy_out_wh; }
    double LowestCellVoltage() override { return status_.lowest_cell.value; }
    std::uint32_t LowestCell() override { return status_.lowest_cell.number; }
    std::string LowestCellPack() override { return status_.lowest_cell.pack; }
    double HighestCellVoltage() override { return status_.highest_cell.value; }
    std::uint32_t HighestCell() override { return status_.highest_cell.number; }
    std::string HighestCellPack() override { return status_.highest_cell.pack; }
    double ColdestTemperature() override { return status_.coldest.value; }
    std::uint32_t ColdestSensor() override { return status_.coldest.number; }
    std::string ColdestPack() override { return status_.coldest.pack; }
    double WarmestTemperature() override { return status_.warmest.value; }
    std::uint32_t WarmestSensor() override { return status_.warmest.number; }
    std::string WarmestPack() override { return status_.warmest.pack; }
    bool Balancing() override { return status_.is_balancing; }
    Names PacksOffline() override { return status_.offline; }
    Names PacksOutOfService() override { return status_.out_of_service; }
    Names PacksBlockingCharge() override { return status_.blocking_charge; }
    Names PacksBlockingDischarge() override { return status_.blocking_discharge; }

    const Bank& bank_;
    BankStatus status_;  ///< as published, but for the members below
    Names packs_;
    std::string chemistry_;
    std::uint32_t cell_count_ = 0;
    std::string state_;
    std::uint64_t measured_at_us_ = 0;
    Names alarms_;
    double charge_percent_ = 0;
    double health_percent_ = 0;
};

}  // namespace cellkeeper::api
