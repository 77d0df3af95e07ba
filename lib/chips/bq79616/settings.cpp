#include "chips/bq79616/settings.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "chips/bq79616/low_pass.hpp"
#include "chips/bq79616/registers.hpp"
#include "chips/chain/divider.hpp"
#include "chips/common/protection_table.hpp"

namespace cellkeeper::bq79616 {
namespace {

constexpr std::uint32_t highest_overvoltage_code = 0x2E;

/// The codes come in three bands, and those between them all mean 2.7 V.
std::uint32_t overvoltage_code(const Limit& limit) {
    constexpr double step_v = 0.025;
    constexpr std::uint32_t steps = 12;
    for (const auto& [first_code, lowest_v] :
         {std::pair{0x02U, 2.7}, {0x12U, 3.5}, {0x22U, 4.175}}) {
        if (const double step = (limit.value - lowest_v) / step_v + 1e-6;
            step >= 0 && step < steps + 1) {
            return first_code + static_cast<std::uint32_t>(step);
        }
    }
    throw SetupError(
        limit.key,
        fmt::format("this chip takes 2.7 to 3 V, 3.5 to 3.8 V or 4.175 to 4.475 V, not {:g} V",
                    limit.value));
}

/// The same on every chip, and never above the host's: a bleeding cell reads low. 0 is off.
std::uint32_t floor_code(std::optional<double> floor_v) {
    const double steps = std::floor((floor_v.value_or(0) - 2.45) / 0.025 + 1e-6);
    return static_cast<std::uint32_t>(std::clamp(steps + 1, 0.0, 63.0));
}

/// In percent of TSREF. A chip has one pair for all its thermistors, so it is the widest of theirs.
struct Window {
    double hot = 100;
    double cold = 0;
};

Window window_of(const ChipSetup& setup) {
    Window window;
    for (const Thermistor& ntc : setup.thermistors) {
        window.hot = std::min(window.hot, 100 * ratio_at(ntc, setup.temperature_limits.max_c));
        window.cold = std::max(window.cold, 100 * ratio_at(ntc, setup.temperature_limits.min_c));
    }
    return window;
}

std::uint32_t clamped_code(double code, double highest) {
    return static_cast<std::uint32_t>(std::clamp(code, 0.0, highest));
}

/// Any unmasked fault stops the bleeders. A comparator that could only be set well inside the
/// file's limit, or that only runs for the floor's sake, must not; nor must self-tests that never
/// run.
std::uint32_t masked_faults(const ProtectionTable& trips, const Window& window) {
    return msk1::diagnostics | (trips.overvoltage.level ? 0U : msk1::ov) |
           (trips.undervoltage.level ? 0U : msk1::uv) | (window.hot < 9 ? msk1::ot : 0U) |
           (window.cold > 82 ? msk1::ut : 0U);
}

ChainSetting cell_counts(const ChipSetup& setup) {
    ChainSetting setting{"ACTIVE_CELL", reg::active_cell};
    for (const CellRange& chip : setup.chips()) {
        setting.values.push_back({static_cast<std::uint8_t>(chip.count - 6)});
    }
    return setting;
}

ChainSetting pin_modes(const PartTraits& part, const ChipSetup& setup) {
    ChainSetting setting{"GPIO_CONF", reg::gpio_conf1,
                         std::vector(setup.chips().size(), Bytes(gpio_count / 2))};
    for (const Thermistor& ntc : setup.thermistors) {
        const std::size_t pin = part.pin_index(ntc.pin);
        setting.values[ntc.chip][pin / 2] |=
            static_cast<std::uint8_t>(gpio_is_thermistor << (3 * (pin % 2)));
    }
    return setting;
}

/// It must outlast two idle polls.
std::uint8_t time_out_for(Duration poll_interval) {
    if (poll_interval <= 4s) {
        return shutdown_after::ten_seconds;
    }
    return poll_interval <= 25s ? shutdown_after::one_minute : shutdown_after::ten_minutes;
}

}  // namespace

std::vector<ChainSetting> settings_for(const PartTraits& part, const ChipSetup& setup) {
    const auto common = [&](std::string_view name, std::uint16_t reg, std::uint32_t value) {
        return ChainSetting{name, reg, std::vector(setup.chips().size(), be_bytes(1, value))};
    };
    const ProtectionTable trips(setup.protection.value_or(Protection{}));
    const auto& over = trips.overvoltage.level;
    const auto& under = trips.undervoltage.level;
    const Window window = window_of(setup);
    const std::uint32_t hot_code = clamped_code(std::ceil(window.hot - 10), 29);
    const std::uint32_t cold_code = clamped_code(std::floor((window.cold - 66) / 2), 7);
    return {
        // Every frame that matters is read back, so a lost one need not stop the bleeders.
        common(
            "FAULT_MSK2", reg::fault_msk2,
            msk2::settings_crc | msk2::communication | (setup.protection ? 0U : msk2::upper_chips)),
        common("FAULT_MSK1", reg::fault_msk1, masked_faults(trips, window)),
        common("COMM_TIMEOUT_CONF", reg::comm_timeout_conf, time_out_for(setup.poll_interval)),
        common("DEV_CONF", reg::dev_conf, dev_conf_no_neighbours),
        cell_counts(setup),
        common("ADC_CONF1", reg::adc_conf1, LowPass(setup.poll_interval).code()),
        pin_modes(part, setup),
        common("OV_THRESH", reg::ov_thresh,
               over ? overvoltage_code(*over) : highest_overvoltage_code),
        common("UV_THRESH", reg::uv_thresh,
               under ? under->code_at_or_above(Scale::linear(0, 38, 0.05, 1.2)) : 0),
        common("OTUT_THRESH", reg::otut_thresh, cold_code << 5U | hot_code),
        common("OTCB_THRESH", reg::otcb_thresh, clamped_code(std::ceil((window.hot - 10) / 2), 7)),
        common("VCB_DONE_THRESH", reg::vcb_done_thresh, floor_code(setup.floor_v)),
        common("CONTROL2", reg::control2, control2_tsref_en),
    };
}

}  // namespace cellkeeper::bq79616
