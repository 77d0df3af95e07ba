#include "chips/bq7690x/driver.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chips/bq7690x/conversions.hpp"
#include "chips/bq7690x/registers.hpp"
#include "chips/bq7690x/settings.hpp"
#include "chips/bq7690x/timing.hpp"
#include "chips/common/config_update.hpp"
#include "chips/common/device_number.hpp"

namespace cellkeeper::bq7690x {
namespace {

constexpr Duration startup_scan = 20ms;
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
      scan_watch_(longest_scan(setup)) {}

std::string Driver::start() {
    link_.detect_crc(reg::battery_status);
    const std::uint16_t number = identify(subcommands_, part_.name, setup_);
    stop();

    if (has_any(battery_status(), status::deepsleep)) {
        subcommands_.run(subcommand::exit_deepsleep);
        clock_.sleep_for(startup_scan);
    }
    const std::uint16_t status_word = battery_status();
    if (!has_any(status_word, status::security)) {
        throw DeviceError(DeviceFault::no_answer, "the chip is still starting up");
    }
    const bool may_configure =
        setup_.configure && (status_word & status::security) == status::full_access;
    unconfigured_ = !may_configure && has_any(status_word, status::por);
    const std::string settings =
        may_configure ? configure(status_word) : accept_as_found(status_word);

    keep_awake();
    watch_scans();
    return fmt::format("{} (device number {:#06x}), CRC {}; {}", part_.name, number,
                       link_.crc() ? "on" : "off", settings);
}

Sample Driver::measure() {
    const bool scanned = has_any(link_.read<1>(reg::alarm_status)[0], alarm_adscan);
    if (scanned) {
        link_.write(reg::alarm_status, le_bytes<2>(alarm_adscan));
    }
    std::vector<std::uint8_t> cells(2 * setup_.cell_count());
    link_.read(reg::cell_1_voltage, cells);
    const auto shared = link_.read<6>(reg::stack_voltage);
    const auto current = link_.read<6>(reg::raw_current);
    const auto safety = link_.read<3>(reg::safety_status_a);

    Sample sample;
    sample.bleeding = read_bleeding();
    // Last, so that it vouches for all of the above: a reset renumbers the cells.
    const std::uint16_t status_word = battery_status();
    require_running(status_word);
    scan_watch_.observe(scanned, clock_.now());

    for (std::size_t offset = 0; offset < cells.size(); offset += 2) {
        sample.cell_voltages_v.push_back(le_i16(cells, offset) / 1000.0);
    }
    sample.pack_voltage_v = le_u16(shared, 0) / 1000.0;
    sample.die_temperature_c = le_i16(shared, 2);
    for (const Thermistor& ntc : setup_.thermistors) {
        sample.temperatures_c.push_back(ts_temperature_c(ntc, le_i16(shared, 4)));
    }
    sample.current_a = shunt_voltage_v(le_i32(current, 0), le_i16(current, 4)) / setup_.shunt_ohm;
    sample.charge_fet_on = has_any(status_word, status::charge_fet);
    sample.discharge_fet_on = has_any(status_word, status::discharge_fet);
    sample.alarms = decode_alarms(safety[0] * 256U + safety[2], safety_alarms);
    sample.alarms.set(Alarm::chip_unconfigured, unconfigured_);
    return sample;
}

CellSet Driver::bleed(const CellSet& cells) {
    // Bit 0 is reserved. The bits count real cells, whichever inputs they are on.
    subcommands_.write(subcommand::cb_active_cells,
                       le_bytes<1>(cells.mask(0, setup_.cell_count()) << 1U));
    return read_bleeding();
}

void Driver::stop() {
    link_.detect_crc(reg::battery_status);
    for (unsigned pass = 0; pass < max_passes; ++pass) {
        if (bleed({}).empty()) {
            return;
        }
    }
    throw DeviceError(DeviceFault::bus_failure,
                      "the chip goes on bleeding when told to stop: remove any second bus master");
}

std::uint16_t Driver::battery_status() {
    return link_.read_confirmed_u16(reg::battery_status);
}

std::string Driver::configure(std::uint16_t status_word) {
    const std::vector<Setting> differing = differences(subcommands_, wanted_);
    // Only leaving CONFIG_UPDATE clears POR, which is how the next reset will show.
    const bool enter = !differing.empty() || has_any(status_word, status::por | status::cfgupdate);
    if (enter) {
        require_regulator_kept();
        fet_enable_owed_ = fet_enable_owed_.value_or(has_any(status_word, status::fet_en));
        ConfigUpdate(link_, clock_, status::cfgupdate).apply(wanted_);
        clock_.sleep_for(startup_scan);
    }

    // Leaving CONFIG_UPDATE reloads FET_EN; FETs that someone else enabled must come back.
    if (setup_.protection && setup_.protection->enable_fets) {
        set_fet_enable(*setup_.protection->enable_fets);
    } else if (fet_enable_owed_) {
        set_fet_enable(*fet_enable_owed_);
    }
    fet_enable_owed_.reset();
    return differing.empty() ? "settings already right" : "wrote " + names_of(differing);
}

std::string Driver::accept_as_found(std::uint16_t status_word) {
    const bool sealed = (status_word & status::security) != status::full_access;
    const char* const cause = sealed ? "the chip is sealed" : "configure = false";
    if (setup_.crc && *setup_.crc != link_.crc()) {
        throw DeviceError(DeviceFault::rejected,
                          fmt::format("the chip's CRC is {} and {}: correct or remove `crc`",
                                      link_.crc() ? "on" : "off", cause));
    }
    if (sealed) {
        if (setup_.protection) {
            throw DeviceError(DeviceFault::rejected,
                              "the chip is sealed, so its protection limits can be neither set nor "
                              "checked: unseal it, or remove the protection table");
        }
        return "sealed, so its settings cannot be checked";
    }

    const std::uint32_t mode = read_field(subcommands_, memory::vcell_mode);
    const std::size_t cells_in_chip = mode < 2 ? part_.max_cells : mode;
    if (cells_in_chip != setup_.cell_count()) {
        throw DeviceError(DeviceFault::rejected,
                          fmt::format("the chip is set up for {} cells, not {}, and {}: let "
                                      "cellkeeperd configure it, or correct `cells`",
                                      cells_in_chip, setup_.cell_count(), cause));
    }
    const std::vector<Setting> differing = differences(subcommands_, wanted_);
    return differing.empty() ? "settings already right"
                             : fmt::format("{}, so left as found: {}", cause, names_of(differing));
}

/// Leaving CONFIG_UPDATE reloads the regulator, which may be feeding the bus or the host.
void Driver::require_regulator_kept() {
    const unsigned running = link_.read<1>(reg::regout_control)[0] & regout_settings;
    const unsigned stored = read_field(subcommands_, memory::regout_config) & regout_settings;
    if (has_any(running, regout_enable) && running != stored) {
        throw DeviceError(
            DeviceFault::rejected,
            fmt::format("configuring the chip would change its REGOUT supply from "
                        "setting {:#x} to {:#x}: store the right one in REGOUT Config, "
                        "or set configure = false",
                        running, stored));
    }
}

void Driver::set_fet_enable(bool enabled) {
    const auto is_right = [&] { return has_any(battery_status(), status::fet_en) == enabled; };
    if (!subcommands_.run_until(subcommand::toggle_fet_enable, is_right)) {
        throw DeviceError(DeviceFault::rejected, "the chip does not take FET_ENABLE");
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

void Driver::watch_scans() {
    const std::uint16_t enabled = link_.read_confirmed_u16(reg::alarm_enable);
    if (!has_any(enabled, alarm_adscan)) {
        link_.write(reg::alarm_enable, le_bytes<2>(enabled | alarm_adscan));
        if (!has_any(link_.read_confirmed_u16(reg::alarm_enable), alarm_adscan)) {
            throw DeviceError(DeviceFault::corrupt, "the chip did not keep its Alarm Enable");
        }
    }
    if (scan_watch_.restart(clock_.now())) {
        link_.write(reg::alarm_status, le_bytes<2>(alarm_adscan));
    }
}

void Driver::require_running(std::uint16_t status_word) const {
    if (has_any(status_word, status::por) && !unconfigured_) {
        throw DeviceError(DeviceFault::reset, "the chip was reset and has lost its settings");
    }
    if (has_any(status_word, status::cfgupdate)) {
        throw DeviceError(DeviceFault::stale,
                          "the chip is in CONFIG_UPDATE and does not measure: remove any second "
                          "bus master");
    }
    // Where POR stays set, SLEEP_EN coming back is the sign of another reset.
    if (has_any(status_word, status::sleep | status::deepsleep | status::sleep_en)) {
        throw DeviceError(DeviceFault::stale, "the chip was reset or sent to sleep");
    }
}

CellSet Driver::read_bleeding() {
    const unsigned mask = subcommands_.read(subcommand::cb_active_cells, 1).buffer[0];
    return CellSet::from_mask((mask >> 1U) & ((1U << setup_.cell_count()) - 1));
}

}  // namespace cellkeeper::bq7690x
