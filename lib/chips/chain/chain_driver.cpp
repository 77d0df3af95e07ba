#include "chips/chain/chain_driver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "chips/chain/divider.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper {

Duration usual_settling_time(Duration poll_interval) {
    return std::clamp<Duration>(poll_interval / 4, 20ms, 100ms);
}

Duration settling_time(const ChipSetup& setup) {
    return setup.balance_delay_s ? from_seconds(*setup.balance_delay_s)
                                 : usual_settling_time(setup.poll_interval);
}

ChainDriver::ChainDriver(const PartTraits& part, ChipSetup setup, std::unique_ptr<Chain> chain,
                         Clock& clock)
    : part_(part),
      setup_(std::move(setup)),
      chips_(setup_.chips()),
      chain_(std::move(chain)),
      clock_(clock) {}

/// A reset raises the fault pin, which may open a contactor, so a chain that is right is spared
/// (S6).
std::string ChainDriver::start() {
    chain_->forget_rate();  // an earlier pack's driver may have tried its stop meanwhile
    const bool spared = !reset_at_next_start_ && is_as_we_left_it();
    if (spared) {
        inputs_must_settle_ = true;  // an earlier run may have left cells bleeding
    } else {
        wake();
        configure();
    }
    stop_awake_chain();  // also after waking, whose reset is lost with its pings
    return fmt::format("{} x {}; {}{}{}", chips_.size(), part_.name,
                       spared ? "settings already right" : "woken, addressed and configured",
                       caution().empty() ? "" : "; ", caution());
}

Sample ChainDriver::measure() {
    CellSet bleeding;
    for (unsigned attempt = 0; attempt < FrameLink::max_attempts; ++attempt) {
        const CellSet paused = cells_of(pause(), chips_);
        bleeding = paused.empty() ? bleeding : paused;
        // A timer or a fault may have opened the switches a moment ago.
        const bool must_settle = std::exchange(inputs_must_settle_, false) || !paused.empty();
        const Duration settling = must_settle ? settling_time(setup_) : Duration::zero();
        if (const std::vector<ChipReading> readings = convert(settling); !readings.empty()) {
            Sample sample = to_sample(readings);
            sample.bleeding = bleeding;
            return sample;
        }
    }
    give_up({DeviceFault::stale, "a chip answers but has stopped measuring: cycle its power"});
}

CellSet ChainDriver::bleed(const CellSet& cells) {
    if (cells.empty()) {
        stop_awake_chain();
        return {};
    }
    inputs_must_settle_ = true;
    try {
        return cells_of(run(masks_of(cells, chips_)), chips_);
    } catch (const DeviceError& error) {
        if (error.fault() == DeviceFault::rejected || error.fault() == DeviceFault::corrupt) {
            give_up(error);
        }
        throw;
    }
}

/// The stop goes out before anything is asked, so that the chips below a break hear it. Those
/// beyond the break are stopped by their own timers.
Stopped ChainDriver::stop() {
    chain_->clear_line();  // the last owner may have died within a frame
    send_stop();
    if (!chain_->is_awake() && !chain_->wake()) {
        throw DeviceError(
            DeviceFault::no_answer,
            "not every chip of the chain answers; those that heard no stop will time out");
    }
    // The first stop does not count as an attempt, since the chain may have been asleep.
    resend_stop_until_confirmed(FrameLink::max_attempts);
    return Stopped::all_off;
}

bool ChainDriver::is_as_we_left_it() {
    return chain_->is_awake() && is_commissioned() &&
           std::ranges::all_of(settings(),
                               [&](const ChainSetting& one) { return chain_->holds(one); });
}

void ChainDriver::wake() {
    try {
        if (chain_->wake()) {
            return;
        }
    } catch (const DeviceError&) {
        send_stop();  // a ping has failed, so no reset has ended an earlier run (S5)
        throw;
    }
    const std::size_t answering = chain_->count_chips(chips_.size());
    // One lost frame spoils the addressing, so it takes a third failure to blame a cable.
    if (answering == 0 || (answering < chips_.size() && !chain_->wake())) {
        throw chain_->cut_short(answering);
    }
}

void ChainDriver::configure() {
    for (const ChainSetting& setting : settings()) {
        chain_->apply(setting);
    }
    commission();
    // That has cleared the faults, and with them the sign of any reset since the first setting.
    if (!is_as_we_left_it()) {
        throw DeviceError(DeviceFault::reset, "a chip was reset while it was being configured");
    }
    reset_at_next_start_ = false;
}

void ChainDriver::stop_awake_chain() {
    send_stop();
    resend_stop_until_confirmed(FrameLink::max_attempts - 1);
}

void ChainDriver::resend_stop_until_confirmed(unsigned max_resends) {
    for (unsigned resends = 0; !confirm_stop(); ++resends) {
        if (resends == max_resends) {
            give_up(goes_on_bleeding());
        }
        send_stop();
    }
}

void ChainDriver::give_up(const DeviceError& error) {
    reset_at_next_start_ = true;
    throw error;
}

Sample ChainDriver::to_sample(std::span<const ChipReading> readings) const {
    Sample sample{.pack_voltage_v = 0, .die_temperature_c = readings[0].die_temperature_c};
    for (const ChipReading& chip : readings) {
        std::ranges::copy(chip.cell_voltages_v, std::back_inserter(sample.cell_voltages_v));
        sample.modules.push_back({chips_[sample.modules.size()], chip.module_v, chip.alarms});
        sample.pack_voltage_v += chip.module_v;
        if (chip.die_temperature_c > sample.die_temperature_c ||
            !is_known(chip.die_temperature_c)) {
            sample.die_temperature_c = chip.die_temperature_c;
        }
        for (const Alarm alarm : chip.alarms.members()) {
            sample.alarms.insert(alarm);
        }
    }
    for (const Thermistor& ntc : setup_.thermistors) {
        sample.temperatures_c.push_back(
            temperature_at(ntc, readings[ntc.chip].pin_ratios[part_.pin_index(ntc.pin)]));
    }
    return sample;
}

}  // namespace cellkeeper
