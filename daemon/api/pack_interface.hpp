#pragma once

#include <dbus/pack_adaptor.hpp>

#include "daemon/api/changes.hpp"
#include "daemon/packs/pack.hpp"

namespace cellkeeper::api {

class PackInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Pack_adaptor> {
public:
    PackInterface(sdbus::IObject& object, const Pack& pack);
    virtual ~PackInterface() = default;

    /// Takes the pack's latest status.
    Changes refresh();

private:
    [[nodiscard]] const Hardware& hardware() const { return pack_.config().hardware; }

    std::string Chip() override { return std::string(hardware().part->traits().name); }
    std::string Chemistry() override { return std::string(traits_of(hardware().chemistry).name); }
    std::uint32_t CellCount() override {
        return static_cast<std::uint32_t>(hardware().setup.cell_count());
    }
    std::vector<std::uint32_t> ChipCells() override;
    bool MeasuresCurrent() override { return hardware().part->traits().measures_current(); }
    bool HasFets() override {
        return hardware().part->traits().has_fet_trips || hardware().part->traits().is_gauge();
    }
    double Capacity() override { return hardware().capacity_ah; }
    bool Simulated() override { return hardware().simulated(); }

    std::string State() override { return state_; }
    std::string Problem() override { return problem_; }
    std::uint64_t MeasuredAt() override { return measured_at_us_; }
    std::vector<double> CellVoltages() override { return cell_voltages_v_; }
    double Voltage() override { return voltage_v_; }
    double Current() override { return current_a_; }
    std::vector<double> Temperatures() override { return temperatures_c_; }
    double DieTemperature() override { return die_temperature_c_; }
    double FetTemperature() override { return fet_temperature_c_; }
    double ShuntTemperature() override { return shunt_temperature_c_; }
    std::vector<std::string> Alarms() override { return alarms_; }
    std::string ChargeFet() override { return charge_fet_; }
    std::string DischargeFet() override { return discharge_fet_; }
    std::uint64_t BusErrors() override { return bus_errors_; }
    std::uint64_t CrcErrors() override { return crc_errors_; }

    const Pack& pack_;
    std::string state_;
    std::string problem_;
    std::uint64_t measured_at_us_ = 0;
    std::vector<double> cell_voltages_v_;
    double voltage_v_ = 0;
    double current_a_ = 0;
    std::vector<double> temperatures_c_;
    double die_temperature_c_ = 0;
    double fet_temperature_c_ = 0;
    double shunt_temperature_c_ = 0;
    std::vector<std::string> alarms_;
    std::string charge_fet_;
    std::string discharge_fet_;
    std::uint64_t bus_errors_ = 0;
    std::uint64_t crc_errors_ = 0;
};

}  // namespace cellkeeper::api
