#include "chips/bq7690x/driver.hpp"

#include <fmt/core.h>

#include "chips/bq7690x/conversions.hpp"
#include "chips/bq7690x/family.hpp"
#include "chips/bq7690x/protection.hpp"
#include "chips/bq7690x/registers.hpp"
#include "chips/bq7690x/settings.hpp"
#include "chips/bq7690x/timing.hpp"
#include "chips/common/board_temperatures.hpp"
#include "chips/common/cell_voltages.hpp"
#include "chips/common/config_update.hpp"
#include "chips/common/device_number.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper::bq7690x {
namespace {

constexpr Duration startup_scan = 20ms;
constexpr Duration first_mean_current = 300ms;
constexpr unsigned max_passes = 3;

Duration longest_scan(const ChipSetup& setup) {
    ChipSetup slowest = setup;  // a sealed chip's loop may be slower than we would set it
    slowest.loop_slow = 3;
    slowest.adc_speed = 0;
    return loop_timing(slowest).bleeding_scan;
}

}  // namespace

Driver::Driver(const PartTraits& part, const ChipSetup& setup, I2cBus& bus, Clock& clock)
    : part_(part),
      setup_(setup),
      wanted_(wanted_settings(setup)),
      clock_(clock),
      link_(bus, clock, setup.address, ReadCrc::covers_register),
      subcommands_(link_, clock),
      flags_(link_),
      fet_enable_(subcommands_, [this] { return has_any(battery_status(), status::fet_en); }),
      scan_watch_(longest_scan(setup)),
      ammeter_(link_, clock) {}

std::string Driver::start() {
    require_family(register_family, link_);
    const std::uint16_t number = identify(subcommands_, part_.name, setup_);
    stop_recognised();

    if (has_any(battery_status(), status::deepsleep)) {
        subcommands_.run(subcommand::exit_deepsleep);
        current_valid_from_ = clock_.now() + first_mean_current;
        clock_.sleep_for(startup_scan);
    }
    const std::uint16_t status_word = battery_status();
    const bool may_configure =
        setup_.configure && (status_word & status::security) == status::full_access;
    unconfigured_ = !may_configure && has_any(status_word, status::por);
    const std::string settings =
        may_configure ? configure(status_word) : accept_as_found(status_word);

    read_settings((status_word & status::security) == status::full_access);
    write_blocks();
    keep_awake();
    flags_.enable(alarm_adscan);
    scan_watch_.restart(clock_.now());
    flags_.clear(alarm_adscan);
    await_scan();
    return start_report(part_, number, link_, settings);
}

Duration Driver::warm_up() {
    return std::max(current_valid_from_ - clock_.now(), Duration::zero());
}

Sample Driver::measure() {
    if (must_block() && !takes_blocks_) {
        start();  // only CONFIG_UPDATE can allow blocks
        clock_.sleep_for(warm_up());
    }
    const Instant began = clock_.now();
    const bool scanned = flags_.take(alarm_adscan);
    Sample sample;
    sample.cell_voltages_v = read_cell_voltages_v(link_, setup_.cell_count());
    const auto shared = link_.read<6>(reg::stack_voltage);
    sample.current_a = measure_current_a();
    const auto safety = link_.read<3>(reg::safety_status_a);
    sample.bleeding = read_bleeding();
    // Read last, to catch a reset during any of the reads above. A reset renumbers the cells.
    const std::uint16_t status_word = battery_status();
    require_running(status_word);

    scan_watch_.observe(scanned, began, sample.cell_voltages_v, clock_.now());
    sample.pack_voltage_v = le_u16(shared, 0) / 1000.0;
    sample.die_temperature_c = le_i16(shared, 2);
    for (const Thermistor& ntc : setup_.thermistors) {
        sample.temperatures_c.push_back(ts_temperature_c(ntc, le_i16(shared, 4)));
    }
    for (const Thermistor& ntc : setup_.board_thermistors) {
        note_board_temperature(ntc, ts_temperature_c(ntc, le_i16(shared, 4)), sample);
    }
    sample.charge_fet_on = has_any(status_word, status::charge_fet);
    sample.discharge_fet_on = has_any(status_word, status::discharge_fet);
    sample.alarms = decode_alarms(safety[0] * 256U + safety[2], safety_alarms);
    sample.alarms.set(Alarm::chip_unconfigured, unconfigured_);
    if (blocks_.any() || sample.charge_fet_on == false || sample.discharge_fet_on == false) {
        write_blocks();
    }
    return sample;
}

double Driver::measure_current_a() {
    return ammeter_.shunt_voltage_v() / setup_.shunt_ohm;
}

CellSet Driver::bleed(const CellSet& cells) {
    write_mask(cells);
    try {
        const CellSet bleeding = read_bleeding();
        if (!cells.empty()) {
            require_running(battery_status());
        }
        return bleeding;
    } catch (const DeviceError&) {
        // After a reset the same bits name other cells, and stop() waits until the chip is ready.
        write_mask({});
        throw;
    }
}

/// Bit 0 is reserved. The bits count real cells, whichever inputs they are on.
void Driver::write_mask(const CellSet& cells) {
    subcommands_.write(subcommand::cb_active_cells,
                       le_bytes<1>(cells.mask(0, setup_.cell_count()) << 1U));
}

Stopped Driver::stop() {
    require_family(register_family, link_);
    stop_recognised();
    return Stopped::all_off;
}

bool Driver::reset_chip() {
    if ((battery_status() & status::security) != status::full_access) {
        return false;
    }
    subcommands_.run(subcommand::reset);
    return true;
}

void Driver::stop_recognised() {
    for (unsigned pass = 0; pass < max_passes; ++pass) {
        if (bleed({}).empty()) {
            return;
        }
    }
    throw goes_on_bleeding();
}

/// A chip that has just been reset must not be mistaken for one that we may not configure.
std::uint16_t Driver::battery_status() {
    const std::uint16_t status_word = link_.read_confirmed_u16(reg::battery_status);
    if (!has_any(status_word, status::security)) {
        throw not_ready();
    }
    return status_word;
}

std::string Driver::configure(std::uint16_t status_word) {
    std::vector<Setting> wanted = wanted_;
    if (setup_.enables_fets()) {
        wanted.push_back(flag(memory::fet_options, fet_options_host_may_block));
    }
    // Allowing blocks is no reason to configure a chip until the owner asks for one (S6).
    const std::vector<Setting> differing =
        differences(subcommands_, must_block() ? wanted : wanted_);
    // Only leaving CONFIG_UPDATE clears POR, which is how the next reset will show.
    if (!differing.empty() || has_any(status_word, status::por | status::cfgupdate)) {
        if (!setup_.regulators.first_v) {
            require_regulator_kept();
        }
        fet_enable_.remember();
        ConfigUpdate(link_, clock_, status::cfgupdate).apply(wanted, [this] { write_blocks(); });
        current_valid_from_ = clock_.now() + first_mean_current;
        clock_.sleep_for(startup_scan);
    }
    fet_enable_.restore(setup_.protection);
    return settings_report("wrote", differing);
}

std::string Driver::accept_as_found(std::uint16_t status_word) {
    require_crc_as_configured(setup_, link_);
    if (setup_.protection) {
        throw protection_out_of_reach();
    }
    if ((status_word & status::security) != status::full_access) {
        return sealed_report;
    }

    const std::uint32_t mode = read_field(subcommands_, memory::vcell_mode);
    const std::size_t cells_in_chip = mode < 2 ? part_.max_cells : mode;
    if (cells_in_chip != setup_.cell_count()) {
        throw DeviceError(
            DeviceFault::rejected,
            fmt::format("the chip is set up for {} cells, not {}, and configure = false: let "
                        "cellkeeperd configure it, or correct `cells`",
                        cells_in_chip, setup_.cell_count()));
    }
    return settings_report("left as found:", differences(subcommands_, wanted_));
}

/// Leaving CONFIG_UPDATE reloads the regulator, which may be feeding the bus or the host.
void Driver::require_regulator_kept() {
    const unsigned running = link_.read<1>(reg::regout_control)[0] & regout_settings;
    const unsigned stored = read_field(subcommands_, memory::regout_config) & regout_settings;
    if (has_any(running, regout_enable) && running != stored) {
        throw DeviceError(
            DeviceFault::rejected,
            fmt::format("configuring the chip would change its REGOUT supply from "
                        "setting {:#x} to {:#x}: set `regulator` to the right voltage, "
                        "or set configure = false",
                        running, stored));
    }
}

void Driver::read_settings(bool is_readable) {
    if (!is_readable) {
        ammeter_.set_gains(std::nullopt);
        trips_.reset();
        return;
    }
    const FieldReader read = reader_of(subcommands_);
    ammeter_.set_gains(Ammeter::Gains{.snapshot = static_cast<double>(read(memory::curr_gain)),
                                      .mean = static_cast<double>(read(memory::cc1_gain))});
    takes_blocks_ = has_any(read(memory::fet_options), fet_options_host_may_block);
    trips_ = read_trips(read, setup_);
}

/// A write that is lost is made up for at the next poll.
void Driver::write_blocks() {
    if (!setup_.enables_fets()) {
        return;
    }
    const unsigned wanted = (blocks_.charge ? fet_control_charge_off : 0U) |
                            (blocks_.discharge ? fet_control_discharge_off : 0U);
    constexpr unsigned block_bits = fet_control_charge_off | fet_control_discharge_off;
    if ((link_.read_confirmed_u8(reg::fet_control) & block_bits) != wanted) {
        link_.write(reg::fet_control, le_bytes<1>(wanted));
    }
}

/// Asleep, the chip measures only every five seconds.
void Driver::keep_awake() {
    if (has_any(battery_status(), status::sleep | status::sleep_en)) {
        subcommands_.run(subcommand::sleep_disable);
        clock_.sleep_for(startup_scan);
    }
    require_running(battery_status());
}

/// Makes sure that even the first sample cannot come from a stuck ADC.
void Driver::await_scan() {
    while (!flags_.is_set(alarm_adscan) && !scan_watch_.is_overdue(clock_.now())) {
        clock_.sleep_for(startup_scan);
    }
}

void Driver::require_running(std::uint16_t status_word) const {
    require_measuring(
        {.reset = has_any(status_word, status::por) && !unconfigured_,
         .in_config_update = has_any(status_word, status::cfgupdate),
         .may_sleep = has_any(status_word, status::sleep | status::deepsleep | status::sleep_en)});
}

CellSet Driver::read_bleeding() {
    const unsigned mask = subcommands_.read(subcommand::cb_active_cells, 1).buffer[0];
    return CellSet::from_mask((mask >> 1U) & ((1U << setup_.cell_count()) - 1));
}

}  // namespace cellkeeper::bq7690x
