#include "chips/bq76pl455a/settings.hpp"

#include <algorithm>

#include "chips/bq76pl455a/registers.hpp"
#include "chips/bq76pl455a/scan.hpp"
#include "chips/chain/divider.hpp"
#include "chips/common/protection_table.hpp"

namespace cellkeeper::bq76pl455a {
namespace {

constexpr std::uint32_t highest_comparator_code = 127;

Scale comparator_scale_v(double lowest_v) {
    return Scale::linear(0, highest_comparator_code, 0.025, lowest_v);
}

std::uint32_t threshold_at(const Thermistor& ntc, double temperature_c) {
    const double counts = ratio_at(ntc, temperature_c) * ntc.supply_v / count_v;
    return static_cast<std::uint32_t>(std::min<double>(counts, highest_threshold)) &
           highest_threshold;
}

/// A sample beyond these raises a fault, and that stops the bleeders (S2).
void add_temperature_limits(const PartTraits& part, const ChipSetup& setup,
                            std::vector<ChainSetting>& settings) {
    const std::size_t chip_count = setup.chips().size();
    for (std::size_t pin = 0; pin < aux_count; ++pin) {
        const auto first = static_cast<std::uint16_t>(reg::aux0_uv + 4 * pin);
        ChainSetting hot{"AUX_UV", first, std::vector(chip_count, be_bytes(2, 0))};
        ChainSetting cold{"AUX_OV", static_cast<std::uint16_t>(first + 2),
                          std::vector(chip_count, be_bytes(2, highest_threshold))};
        for (const Thermistor& ntc : setup.thermistors) {
            if (part.pin_index(ntc.pin) == pin) {
                hot.values[ntc.chip] =
                    be_bytes(2, threshold_at(ntc, setup.temperature_limits.max_c));
                cold.values[ntc.chip] =
                    be_bytes(2, threshold_at(ntc, setup.temperature_limits.min_c));
            }
        }
        settings.push_back(std::move(hot));
        settings.push_back(std::move(cold));
    }
}

}  // namespace

std::vector<std::uint32_t> channels_for(const PartTraits& part, const ChipSetup& setup) {
    std::vector<std::uint32_t> channels;
    for (const CellRange& chip : setup.chips()) {
        channels.push_back(((1U << chip.count) - 1) << channel::first_cell_bit |
                           1U << channel::analog_die_bit | 1U << channel::module_bit);
    }
    for (const Thermistor& ntc : setup.thermistors) {
        channels[ntc.chip] |= 1U << (channel::first_aux_bit + part.pin_index(ntc.pin));
    }
    return channels;
}

std::vector<ChainSetting> settings_for(const PartTraits& part, const ChipSetup& setup,
                                       WakeLine wake_line) {
    const std::vector<CellRange> chips = setup.chips();
    const auto common = [&](std::string_view name, std::uint8_t reg, std::size_t size,
                            std::uint32_t value) {
        return ChainSetting{name, reg, std::vector(chips.size(), be_bytes(size, value))};
    };
    ChainSetting cell_counts{"NCHAN", reg::nchan};
    for (const CellRange& chip : chips) {
        cell_counts.values.push_back({static_cast<std::uint8_t>(chip.count)});
    }
    ChainSetting channels{"CHANNELS", reg::channels};
    for (const std::uint32_t selected : channels_for(part, setup)) {
        channels.values.push_back(be_bytes(4, selected));
    }
    const ProtectionTable trips(setup.protection.value_or(Protection{}));
    const auto& over = trips.overvoltage.level;
    const auto& under = trips.undervoltage.level;
    // A chip draws 5 mA until it shuts down, but then its UART cannot wake it.
    const unsigned shutdown = wake_line == WakeLine::wired ? cto_shutdown_after_1_h : 0U;

    std::vector settings{
        common("MASK_DEV", reg::mask_dev, 2, fault_dev_user_checksum),
        common("CBCONFIG", reg::cbconfig, 1, cbconfig_one_minute),
        common("CTO", reg::cto, 1, shutdown | cto_fault_after_5_s),
        std::move(cell_counts),
        std::move(channels),
        common("OVERSMPL", reg::oversmpl, 1,
               Scan(setup.poll_interval, channels_for(part, setup)).code()),
        common("TSTCONFIG", reg::tstconfig, 2, tstconfig_module_on),
        common("COMP_UV", reg::comp_uv, 1,
               (under ? under->code_at_or_above(comparator_scale_v(0.7)) : 0) << 1U),
        common("COMP_OV", reg::comp_ov, 1,
               (over ? over->code_at_or_below(comparator_scale_v(2.0)) : highest_comparator_code)
                   << 1U),

        // The factory's values.
        common("DEVCONFIG", reg::devconfig, 1, devconfig_auto_address),
        common("PWRCONFIG", reg::pwrconfig, 1, 0x80),
        common("AM_PER", reg::am_per, 1, 0),
        common("SMPL_DLY1", reg::smpl_dly1, 1, 0),
        common("CELL_SPER", reg::cell_sper, 1, 0xBC),
        common("AUX_SPER", reg::aux_sper, 4, 0x44444444),
        common("TEST_SPER", reg::test_sper, 2, 0xF999),
        common("MASK_COMM", reg::mask_comm, 2, 0),
        common("MASK_SYS", reg::mask_sys, 1, 0),
        common("FO_CTRL", reg::fo_ctrl, 2, fault_sum::all),
        common("CELL_UV", reg::cell_uv, 2, 0),
        common("CELL_OV", reg::cell_ov, 2, highest_threshold),
    };
    add_temperature_limits(part, setup, settings);
    return settings;
}

}  // namespace cellkeeper::bq76pl455a
