#include "chips/gauge/driver.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "chips/gauge/conversions.hpp"

namespace cellkeeper::gauge {
namespace {

/// The gauge itself changes its update status, and another master may change the rest.
constexpr Duration parameter_lifetime = 1min;
constexpr Duration identity_lifetime = 5min;

/// None if they show that the map does not fit.
std::vector<GaugeParameter> read_parameters(Link& link, const FlashMap& map) {
    const FlashImage image(link, map);
    std::vector<GaugeParameter> parameters;
    if (!image.misfit(map)) {
        for (const Parameter& each : map.parameters) {
            parameters.push_back({each.key, image.get(each)});
        }
    }
    return parameters;
}

void add_flags(GaugeReport& report, std::uint32_t status, std::span<const Flag> flags) {
    for (const auto& [bits, name] : flags) {
        if (has_any(status, bits)) {
            report.flags.push_back(name);
        }
    }
}

Alarms alarms_of(std::uint32_t status, const Block& safety, const Block& failures) {
    Alarms alarms = decode_alarms(le_value(safety), safety_alarms);
    if (safety.empty() && has_any(status, operation::tripped)) {
        alarms.insert(Alarm::chip_fault);
    }
    alarms.set(Alarm::permanent_failure,
               has_any(status, operation::permanent_failure) || le_value(failures) != 0);
    return alarms;
}

}  // namespace

Driver::Driver(const PartTraits& part, const Model& model, ChipSetup setup, I2cBus& bus,
               Clock& clock)
    : part_(part),
      model_(model),
      setup_(std::move(setup)),
      clock_(clock),
      link_(make_link(model.framing, setup_, bus, clock)),
      optional_(*link_, clock) {}

std::string Driver::start() {
    identity_ = identify(*link_, model_, setup_);
    identity_due_ = clock_.now() + identity_lifetime;
    optional_.forget();
    parameters_due_ = clock_.now();
    return fmt::format(
        "{} (device number {:#06x}), firmware {}{}, {}, PEC {}; it balances by the parameters in "
        "its flash, which the policy does not reach",
        model_.name, identity_.device_number, identity_.firmware,
        identity_.map ? "" : " (flash map unknown)", name_of(read_security(*link_)),
        link_->has_pec() ? "on" : "off");
}

Sample Driver::measure() {
    Sample sample{.cell_voltages_v = link_->read_cell_voltages_v(setup_.cell_count()),
                  .pack_voltage_v = link_->read(word::voltage) / 1000.0,
                  .current_a = link_->read_signed(word::current) / 1000.0};
    read_temperatures(sample);
    GaugeReport report{.firmware = identity_.firmware};
    const double state_time_s = read_gauging(report);
    const Block safety = optional_.read(query::safety_status);
    const Block failures = optional_.read(query::permanent_failures);

    // Read last, to catch a reset during any of the reads above.
    const std::uint32_t status = le_value(link_->read(query::operation_status));
    if (has_any(status, operation::initialising)) {
        throw DeviceError(DeviceFault::not_ready,
                          "the gauge is not ready: it was reset and is starting up");
    }
    heartbeat_.observe(state_time_s, sample.cell_voltages_v, has_any(status, operation::asleep),
                       clock_.now());
    sample.charge_fet_on = has_any(status, operation::charge_fet);
    sample.discharge_fet_on = has_any(status, operation::discharge_fet);
    sample.alarms = alarms_of(status, safety, failures);
    report.balancing = has_any(status, operation::balancing);
    if (report.balancing) {
        sample.bleeding = read_bleeding(report.balance_times_s);
    }

    refresh_identity();
    refresh_parameters(security_in(status));
    add_flags(report, status, operation_flags);
    report.security = name_of(security_in(status));
    report.parameters = parameters_;
    sample.gauge_report = std::move(report);
    return sample;
}

CellSet Driver::bleed(const CellSet& /*cells*/) {
    throw DeviceError(DeviceFault::rejected,
                      fmt::format("a {} has no command to bleed a chosen cell", model_.name));
}

void Driver::read_temperatures(Sample& sample) {
    const Block block = optional_.read(query::temperatures);
    sample.die_temperature_c = celsius_of(signed_at(block, offset::die_temperature));
    for (const Thermistor& ntc : setup_.thermistors) {
        const std::size_t index = part_.pin_index(ntc.pin);
        double value_c = celsius_of(signed_at(block, offset::first_thermistor + 2 * index));
        // If TS1 gives no reading, use the gauge's own pack temperature. With several thermistors
        // that would hide a failed one, so do it only for a single thermistor.
        if (index == 0 && !is_known(value_c) && setup_.thermistors.size() == 1) {
            value_c = celsius_of(link_->read_signed(word::temperature));
        }
        sample.temperatures_c.push_back(value_c);
    }
}

double Driver::read_gauging(GaugeReport& report) {
    const double percent = link_->read(word::charge_percent);
    report.state_of_charge = percent <= 100 ? percent / 100 : unknown;
    const std::uint32_t status = le_value(optional_.read(query::gauging_status));
    add_flags(report, status, gauging_flags);

    Block depths;
    Block capacities;
    Block times;
    if (model_.learns_cells) {
        add_flags(report, status, learning_flags);
        depths = optional_.read(query::depths_of_discharge);
        capacities = optional_.read(query::cell_capacities);
        times = optional_.read(query::balance_times);
    }
    for (std::size_t cell = 0; cell < setup_.cell_count(); ++cell) {
        report.cell_capacities_ah.push_back(capacity_ah(capacities, cell));
        report.cell_states_of_charge.push_back(
            cell_state_of_charge(depths, cell, model_.inputs, report.cell_capacities_ah.back()));
        report.balance_times_s.push_back(unsigned_at(times, 2 * cell));
    }
    return unsigned_at(depths, offset::state_time, 4);
}

/// The cells that bleed while the gauge says that it balances. Only one other driver tells us where
/// the switch states are. Until a switch has shown there, the answer is the cell with time left,
/// provided that there is only one.
CellSet Driver::read_bleeding(const std::vector<double>& balance_times_s) {
    const Block registers =
        model_.shows_switches ? optional_.read(query::front_end_registers) : Block{};
    const unsigned every_cell = (1U << setup_.cell_count()) - 1;
    CellSet cells = CellSet::from_mask(
        registers.empty() ? 0 : registers[offset::balance_switches] & every_cell);
    switches_seen_ = !registers.empty() && (switches_seen_ || !cells.empty());
    const auto has_time = [](double time_s) { return time_s > 0; };
    if (!switches_seen_ && std::ranges::count_if(balance_times_s, has_time) == 1) {
        cells.insert(static_cast<std::size_t>(std::ranges::find_if(balance_times_s, has_time) -
                                              balance_times_s.begin()));
    }
    return cells;
}

/// Without a PEC the same error can come twice, and a false version would hide the flash for good.
void Driver::refresh_identity() {
    if (link_->has_pec() || clock_.now() < identity_due_) {
        return;
    }
    identity_due_ = clock_.now() + identity_lifetime;
    try {
        identity_ = identify(*link_, model_, setup_);
    } catch (const DeviceError&) {
        identity_due_ = clock_.now() + parameter_lifetime;  // the readings are good without it
    }
}

void Driver::refresh_parameters(Security security) {
    if (!identity_.map || !opens_flash(security)) {
        parameters_.clear();
        parameters_due_ = clock_.now();
    } else if (clock_.now() >= parameters_due_) {
        parameters_due_ = clock_.now() + parameter_lifetime;
        try {
            parameters_ = read_parameters(*link_, *identity_.map);
        } catch (const DeviceError&) {
            parameters_.clear();  // the readings are good without them
        }
    }
}

}  // namespace cellkeeper::gauge
