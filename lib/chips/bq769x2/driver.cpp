#include "chips/bq769x2/driver.hpp"

#include <bit>

#include "chips/bq769x2/conversions.hpp"
#include "chips/bq769x2/family.hpp"
#include "chips/bq769x2/power_path.hpp"
#include "chips/bq769x2/protection.hpp"
#include "chips/bq769x2/settings.hpp"
#include "chips/common/board_temperatures.hpp"
#include "chips/common/cell_voltages.hpp"
#include "chips/common/config_update.hpp"
#include "chips/common/device_number.hpp"
#include "chips/common/input_mask.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper::bq769x2 {
namespace {

constexpr Duration longest_loop = 510ms;
constexpr Duration longest_full_scan = 1600ms;
/// A mask takes effect, and shows, only at the chip's next one-second tick.
constexpr Duration longest_mask_delay = 1100ms;
constexpr Duration first_mean_current = 300ms;
constexpr Duration longest_stop = 1500ms;
constexpr Duration status_poll_interval = 20ms;

}  // namespace

Driver::Driver(const PartTraits& part, const ChipSetup& setup, I2cBus& bus, Clock& clock)
    : part_(part),
      setup_(setup),
      clock_(clock),
      link_(bus, clock, setup.address, ReadCrc::covers_register),
      subcommands_(link_, clock),
      flags_(link_),
      fet_enable_(subcommands_,
                  [this] {
                      return has_any(
                          subcommands_.read(subcommand::manufacturing_status, 2).buffer[0],
                          manufacturing_fet_en);
                  }),
      blocker_(subcommands_, setup),
      scan_watch_(longest_loop),
      mask_shows_by_(clock.now() + longest_mask_delay),
      current_valid_from_(clock.now() + first_mean_current) {}

std::string Driver::start() {
    require_family(register_family, link_);
    require_crc_as_configured(setup_, link_);
    const std::uint16_t number = identify(subcommands_, part_.name, setup_);
    stop_recognised();

    if (has_any(link_.read<1>(reg::control_status)[0], control_deepsleep)) {
        subcommands_.run(subcommand::exit_deepsleep);
        current_valid_from_ = clock_.now() + first_mean_current;
    }
    const std::uint16_t status_word = battery_status();
    const bool may_configure =
        setup_.configure && (status_word & status::security) == status::full_access;
    const std::string settings = may_configure ? configure(status_word) : accept_as_found();

    blocker_.restart();
    trips_ =
        is_sealed() ? std::nullopt : std::optional(read_trips(reader_of(subcommands_), setup_));
    keep_awake();
    flags_.enable(alarm_adscan | alarm_fullscan);
    scan_watch_.restart(clock_.now());
    flags_.clear(alarm_adscan | alarm_fullscan);
    warm_by_ = clock_.now() + longest_full_scan;
    return start_report(part_, number, link_, settings);
}

/// Until a whole scan has ended, a reading may be from sleep, or in the old units.
Duration Driver::warm_up() {
    if (const Instant now = clock_.now(); now < current_valid_from_) {
        return current_valid_from_ - now;
    }
    return clock_.now() >= warm_by_ || flags_.take(alarm_fullscan) ? 0ms : status_poll_interval;
}

Sample Driver::measure() {
    const Instant began = clock_.now();
    const bool scanned = flags_.take(alarm_adscan);
    const std::vector<double> inputs_v = read_cell_voltages_v(link_, setup_.inputs.back());

    Sample sample;
    for (const std::size_t input : setup_.inputs) {
        sample.cell_voltages_v.push_back(inputs_v[input - 1]);
    }
    const std::int16_t stack = le_i16(link_.read<2>(reg::stack_voltage));
    sample.pack_voltage_v = stack == INT16_MAX ? unknown : stack * stack_unit_v_;
    sample.current_a = measure_current_a();
    read_temperatures(sample);
    const std::uint8_t fets = link_.read<1>(reg::fet_status)[0];
    sample.charge_fet_on = has_any(fets, fet_charge);
    sample.discharge_fet_on = has_any(fets, fet_discharge);
    sample.alarms = read_alarms();
    sample.bleeding = cells_in(setup_, read_mask());

    // Read last, to catch a reset during any of the reads above.
    const std::uint16_t status_word = battery_status();
    require_running(status_word);
    scan_watch_.observe(scanned, began, sample.cell_voltages_v, clock_.now());
    if (has_any(status_word, status::permanent_failure)) {
        sample.alarms.insert(Alarm::permanent_failure);
    }
    sample.alarms.set(Alarm::fuse_triggered, has_any(status_word, status::fuse));
    blocker_.enforce(sample);
    return sample;
}

/// CC1 is a mean over 250 ms. The current in the direct commands is a snapshot of 3 ms, which would
/// follow an inverter's ripple.
double Driver::measure_current_a() {
    constexpr std::size_t cc1_offset = 22;
    const auto reply = subcommands_.read(subcommand::dastatus5, Subcommands::buffer_bytes);
    return le_i16(reply.bytes(), cc1_offset) * current_unit_a_;
}

CellSet Driver::bleed(const CellSet& cells) {
    if (!cells.empty()) {
        mask_shows_by_ = clock_.now() + longest_mask_delay;
    }
    subcommands_.write(subcommand::cb_active_cells, le_bytes<2>(input_mask(setup_, cells)));
    return cells_in(setup_, read_mask());
}

Stopped Driver::stop() {
    require_family(register_family, link_);
    const Stopped outcome = stop_recognised();
    if (outcome == Stopped::all_off && clock_.now() < mask_shows_by_) {
        // A mask shows only at the chip's next tick. If the stop was lost, a pending mask would
        // start bleeding after we have checked, so wait for that tick and check again.
        clock_.sleep_for(mask_shows_by_ - clock_.now());
        return stop_recognised();
    }
    return outcome;
}

bool Driver::reset_chip() {
    if ((battery_status() & status::security) != status::full_access) {
        return false;
    }
    subcommands_.run(subcommand::reset);
    return true;
}

/// Ending autonomous balancing would take CONFIG_UPDATE, which opens the FETs (S6).
Stopped Driver::stop_recognised() {
    bleed({});
    if (is_autonomous()) {
        return Stopped::chip_carries_on;
    }
    for (const Instant deadline = clock_.now() + longest_stop; read_mask() != 0;) {
        if (clock_.now() >= deadline) {
            bleed({});
            throw goes_on_bleeding();
        }
        clock_.sleep_for(status_poll_interval);
    }
    return Stopped::all_off;
}

/// A chip that has just been reset must not be mistaken for one that we may not configure.
std::uint16_t Driver::battery_status() {
    const std::uint16_t status_word = link_.read_confirmed_u16(reg::battery_status);
    if (!has_any(status_word, status::security)) {
        throw not_ready();
    }
    return status_word;
}

bool Driver::is_sealed() {
    return (battery_status() & status::security) == status::sealed;
}

bool Driver::is_autonomous() {
    return !is_sealed() && has_any(read_field(subcommands_, memory::balancing_config),
                                   balance_in_charge | balance_at_rest);
}

std::string Driver::configure(std::uint16_t status_word) {
    std::vector<Setting> wanted = wanted_settings(setup_, rule_);
    if (blocker_.blocks().any()) {
        wanted.push_back(flag(memory::fet_options, fet_option::host_may_block));
    }
    const std::vector<Setting> differing = differences(subcommands_, wanted);
    if (!differing.empty() || has_any(status_word, status::cfgupdate)) {
        require_steady_regulators(subcommands_, differing);
        if (setup_.enables_fets()) {
            // Without these options, a blocked FET could close for a moment. They are added only
            // now because they alone do not justify CONFIG_UPDATE.
            wanted.push_back(
                flag(memory::fet_options, fet_option::start_blocked, blocker_.blocks().any()));
            wanted.push_back(flag(memory::fet_options, fet_option::host_may_block));
        }
        fet_enable_.remember();
        ConfigUpdate(link_, clock_, status::cfgupdate).apply(wanted);
        current_valid_from_ = clock_.now() + first_mean_current;
    }
    fet_enable_.restore(setup_.protection);

    por_expected_ = differing.empty() && has_any(battery_status(), status::por);
    unconfigured_ = false;
    current_unit_a_ = current_units_a[current_unit_code(setup_)];
    stack_unit_v_ = 0.01;
    return settings_report("wrote", differing);
}

std::string Driver::accept_as_found() {
    por_expected_ = has_any(battery_status(), status::por);
    unconfigured_ = !rule_ && is_autonomous();
    if (setup_.protection) {
        throw protection_out_of_reach();
    }
    if (is_sealed()) {
        current_unit_a_ = setup_.current_unit_a.value_or(unknown);
        stack_unit_v_ = unknown;
        return setup_.current_unit_a
                   ? sealed_report
                   : "sealed, so its current is unknown until `current_unit` is set";
    }
    const std::uint32_t units = read_field(subcommands_, memory::da_configuration);
    const auto gain = std::bit_cast<float>(read_field(subcommands_, memory::cc_gain));
    current_unit_a_ =
        current_units_a[units & da_current_unit] * cc_gain_for(setup_.shunt_ohm) / gain;
    stack_unit_v_ = has_any(units, da_stack_in_10_mv) ? 0.01 : 0.001;
    return settings_report("left as found:",
                           differences(subcommands_, wanted_settings(setup_, rule_)));
}

/// Asleep, the chip measures only every five seconds and may open the charge FET.
void Driver::keep_awake() {
    const auto is_awake = [&] {
        return !has_any(battery_status(), status::sleep | status::sleep_en);
    };
    std::ignore = subcommands_.run_until(subcommand::sleep_disable, is_awake);
    require_running(battery_status());
}

void Driver::require_running(std::uint16_t status_word) const {
    require_measuring({.reset = has_any(status_word, status::por) && !por_expected_,
                       .in_config_update = has_any(status_word, status::cfgupdate),
                       .may_sleep = has_any(status_word, status::sleep | status::sleep_en)});
}

void Driver::read_temperatures(Sample& sample) {
    sample.die_temperature_c = celsius(le_i16(link_.read<2>(reg::die_temperature)));
    const auto read_c = [&](const Thermistor& ntc) {
        const auto pin_reg =
            static_cast<std::uint8_t>(reg::first_pin_temperature + 2 * pin_index(ntc.pin));
        return true_temperature_c(ntc, celsius(le_i16(link_.read<2>(pin_reg))));
    };
    for (const Thermistor& ntc : setup_.thermistors) {
        sample.temperatures_c.push_back(read_c(ntc));
    }
    for (const Thermistor& ntc : setup_.board_thermistors) {
        note_board_temperature(ntc, read_c(ntc), sample);
    }
}

Alarms Driver::read_alarms() {
    if (has_any(link_.read<1>(reg::control_status)[0], control_deepsleep)) {
        require_measuring({.may_sleep = true});
    }
    const auto safety = link_.read<5>(reg::safety_status_a);
    const auto failures = link_.read<7>(reg::pf_status_a);
    Alarms alarms =
        decode_alarms(safety[0] * 0x10000U + safety[2] * 0x100U + safety[4], safety_alarms);
    alarms.set(Alarm::permanent_failure,
               (failures[0] | failures[2] | failures[4] | failures[6]) != 0);
    alarms.set(Alarm::chip_unconfigured, unconfigured_);
    return alarms;
}

std::uint16_t Driver::read_mask() {
    return le_u16(subcommands_.read(subcommand::cb_active_cells, 2).bytes());
}

}  // namespace cellkeeper::bq769x2
