#include "chips/bq769x0/driver.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "chips/bq769x0/family.hpp"
#include "chips/bq769x0/protection.hpp"
#include "chips/bq769x0/register_write.hpp"
#include "chips/common/input_mask.hpp"
#include "chips/common/protection_table.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper::bq769x0 {
namespace {

constexpr double recovery_margin_v = 0.1;
constexpr Duration audit_interval = 1min;

Duration overcurrent_wait(const ChipSetup& setup) {
    const auto wait = ProtectionTable(setup).overcurrent_recovery;
    return wait ? from_seconds(wait->value) : 10s;
}

}  // namespace

Driver::Driver(const PartTraits& part, ChipSetup setup, I2cBus& bus, Clock& clock)
    : part_(part),
      setup_(std::move(setup)),
      groups_(part.max_cells / inputs_per_group),
      clock_(clock),
      link_(bus, clock, setup_.address, ReadCrc::omits_register),
      thermometer_(link_, clock, setup_, groups_),
      recovery_(overcurrent_wait(setup_)) {}

std::string Driver::start() {
    require_chip();
    require_crc_as_configured(setup_, link_);
    // The first write, because a CRC byte sent by mistake would land in a read-only register.
    if (link_.read_confirmed_u8(reg::cc_cfg) != cc_cfg_value) {
        write_verified(link_, {"CC_CFG", reg::cc_cfg}, cc_cfg_value);
    }
    clear_mask();

    calibration_ = Calibration::read_from(link_);
    const std::string settings = write_protection();
    trips_ = read_trips(reader_of(link_), setup_, calibration_);
    audit_at_ = clock_.now() + audit_interval;

    thermometer_.start();
    if (const unsigned control = link_.read_confirmed_u8(reg::sys_ctrl2);
        (control & ~unsigned{ctrl2_fets}) != ctrl2_cc_en) {
        const unsigned fets =
            control & Recovery::fets_allowed(link_.read_confirmed_u8(reg::sys_stat));
        write_verified(link_, {"SYS_CTRL2", reg::sys_ctrl2}, ctrl2_cc_en | fets, ctrl2_fets);
    }
    scan_watch_.restart(clock_.now());
    link_.write(reg::sys_stat, le_bytes<1>(stat::cc_ready));
    return fmt::format("{} (gain {:.0f} uV, offset {:.0f} mV), CRC {}; {}", part_.name,
                       calibration_.gain_v * 1e6, calibration_.offset_v * 1e3,
                       link_.crc() ? "on" : "off", settings);
}

Duration Driver::warm_up() {
    require_settings_kept();
    if (read_mask() != 0) {
        clear_mask();  // a write of the start has gone astray
    }
    const std::uint8_t sys_stat = link_.read_confirmed_u8(reg::sys_stat);
    recover(sys_stat, {});  // a boot leaves XREADY
    // Take the scan flag now. Otherwise a scan from early in the warm-up would look fresh after it.
    if (take_scan_flag(sys_stat)) {
        scan_watch_.note_scan(clock_.now());
    }
    thermometer_.poll();
    return thermometer_.time_until_complete();
}

Sample Driver::measure() {
    const Instant began = clock_.now();
    audit();
    const std::uint8_t sys_stat = link_.read_confirmed_u8(reg::sys_stat);
    std::vector<std::uint8_t> inputs(2 * part_.max_cells);
    link_.read(reg::vc1, inputs);

    Sample sample;
    std::vector<double> counts;
    for (const unsigned input : setup_.inputs) {
        const auto count = adc_count(inputs, input - 1);
        counts.push_back(count);
        sample.cell_voltages_v.push_back(calibration_.cell_v(count));
    }
    sample.pack_voltage_v =
        calibration_.pack_v(be_u16(link_.read<2>(reg::bat)), setup_.cell_count());
    sample.current_a = measure_current_a();
    std::uint32_t mask = read_mask();
    sample.alarms = decode_alarms(sys_stat, stat_alarms);

    require_settings_kept();  // after the readings, to vouch for them, and before any write
    if (has_any(mask, ~input_mask(setup_))) {
        clear_mask();  // the controller knows of real cells only, and would leave it
        mask = 0;
    }
    sample.bleeding = cells_in(setup_, mask);
    const bool scanned = take_scan_flag(sys_stat);
    scan_watch_.observe(scanned, began, counts, clock_.now());
    thermometer_.poll();
    thermometer_.report(sample);
    recover(sys_stat, margins_of(sample));
    switch_fets();

    const std::uint8_t control = link_.read<1>(reg::sys_ctrl2)[0];
    sample.charge_fet_on = has_any(control, ctrl2_chg_on);
    sample.discharge_fet_on = has_any(control, ctrl2_dsg_on);
    return sample;
}

/// The chip's reading is a mean over 250 ms.
double Driver::measure_current_a() {
    return static_cast<std::int16_t>(be_u16(link_.read<2>(reg::cc))) * shunt_count_v /
           setup_.shunt_ohm;
}

/// The groups' registers change one after the other. Turning the old cells off first means that
/// every moment's pattern is part of one legal mask (S3).
CellSet Driver::bleed(const CellSet& cells) {
    const std::uint32_t wanted = thermometer_.is_fresh() ? input_mask(setup_, cells) : 0;  // S2
    std::uint32_t present = read_mask();
    if (present != wanted || wanted == 0) {
        present |= read_mask();  // one false reply must not hide an old cell
    }
    if ((present & ~wanted) != 0) {
        clear_mask();
        present = 0;
    }
    if (present != wanted) {
        write_mask(wanted);
        present = read_mask();
    }
    if ((present & ~wanted) != 0) {
        clear_mask();  // a bit has flipped on its way
        present = 0;
    }
    return cells_in(setup_, present);
}

Stopped Driver::stop() {
    require_chip();
    clear_mask();
    return Stopped::all_off;
}

/// The chip has no bleed timer, so a corrupt register must not prevent the stop.
void Driver::require_chip() {
    RegisterFamily expected = register_family;
    if (has_met_chip_) {
        expected.recognise = recognise_again;
    }
    require_family(expected, link_);
    has_met_chip_ = true;
}

bool Driver::take_scan_flag(std::uint8_t sys_stat) {
    const bool scanned = has_any(sys_stat, stat::cc_ready);
    if (scanned) {
        link_.write(reg::sys_stat, le_bytes<1>(stat::cc_ready));
    }
    return scanned;
}

std::vector<Setting> Driver::wrong_protection() {
    std::vector<Setting> wanted;
    try {
        wanted = protection_settings(setup_, calibration_);
    } catch (const SetupError& error) {  // the range moves a little with the chip's own trim
        throw DeviceError(DeviceFault::rejected, fmt::format("{}: {}", error.key(), error.what()));
    }
    return differences(wanted, reader_of(link_));
}

std::string Driver::write_protection() {
    const std::vector<Setting> differing = wrong_protection();
    for (const Setting& setting : differing) {
        write_verified(link_, setting.field, setting.value);
    }
    return settings_report("wrote", differing);
}

/// A flipped address bit can send a write to a trip register, and noise during start() can give us
/// a wrong trim or framing. This check keeps either error from lasting.
void Driver::audit() {
    if (clock_.now() < audit_at_) {
        return;
    }
    const bool crc = link_.crc();
    link_.detect_crc(reg::ov_trip);
    if (link_.crc() != crc || Calibration::read_from(link_) != calibration_ ||
        !wrong_protection().empty()) {
        throw DeviceError(DeviceFault::corrupt,
                          "the chip's settings have changed: check the wiring, and remove any "
                          "second bus master");
    }
    audit_at_ = clock_.now() + audit_interval;
}

/// There is no reset flag.
void Driver::require_settings_kept() {
    const unsigned control =
        link_.read_confirmed_u8(reg::sys_ctrl1) & ~unsigned{ctrl1_load_present};
    require_measuring({.reset = control != thermometer_.control_value() ||
                                link_.read_confirmed_u8(reg::cc_cfg) != cc_cfg_value});
}

void Driver::recover(std::uint8_t sys_stat, Recovery::Margins margins) {
    if (const std::uint8_t flags = recovery_.flags_to_clear(sys_stat, margins, clock_.now());
        flags != 0) {
        link_.write(reg::sys_stat, le_bytes<1>(flags));
    }
}

Recovery::Margins Driver::margins_of(const Sample& sample) const {
    const auto [lowest_v, highest_v] = std::ranges::minmax(sample.cell_voltages_v);
    const double ceiling_v = trips_.cell_overvoltage_v.value_or(unknown) - recovery_margin_v;
    const double floor_v = trips_.cell_undervoltage_v.value_or(unknown) + recovery_margin_v;
    return {.below_overvoltage = (highest_v < ceiling_v),
            .above_undervoltage = (lowest_v > floor_v)};
}

void Driver::switch_fets() {
    if (!setup_.protection || !setup_.protection->enable_fets) {
        return;
    }
    const std::uint8_t control = link_.read_confirmed_u8(reg::sys_ctrl2);
    // Read just before the write, so that a stale value cannot turn a tripped FET on again.
    const std::uint8_t allowed = Recovery::fets_allowed(link_.read_confirmed_u8(reg::sys_stat));
    const unsigned blocked =
        (blocks_.charge ? ctrl2_chg_on : 0U) | (blocks_.discharge ? ctrl2_dsg_on : 0U);
    const unsigned wanted = ctrl2_cc_en | (setup_.enables_fets() ? allowed & ~blocked : 0U);
    if (control != wanted) {
        write_verified(link_, {"SYS_CTRL2", reg::sys_ctrl2}, wanted, ctrl2_fets);
    }
}

std::uint32_t Driver::read_mask() {
    std::array<std::uint8_t, 3> bytes{};
    link_.read(reg::cellbal1, std::span(bytes).first(groups_));
    std::uint32_t mask = 0;
    for (std::size_t group = 0; group < groups_; ++group) {
        mask |= (bytes[group] & unsigned{cellbal_inputs}) << (inputs_per_group * group);
    }
    return mask;
}

void Driver::write_mask(std::uint32_t mask) {
    std::array<std::uint8_t, 3> bytes{};
    for (std::size_t group = 0; group < groups_; ++group) {
        bytes[group] =
            static_cast<std::uint8_t>(mask >> (inputs_per_group * group) & cellbal_inputs);
    }
    link_.write(reg::cellbal1, std::span(bytes).first(groups_));
}

void Driver::clear_mask() {
    for (unsigned attempt = 0; attempt < RegisterLink::max_attempts; ++attempt) {
        write_mask(0);
        if (read_mask() == 0) {
            return;
        }
    }
    throw goes_on_bleeding();
}

}  // namespace cellkeeper::bq769x0
