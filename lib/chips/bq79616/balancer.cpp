#include "chips/bq79616/balancer.hpp"

#include <bit>

#include "chips/bq79616/registers.hpp"

namespace cellkeeper::bq79616 {
namespace {

ChainSetting timers_for(const ChipMasks& masks) {
    ChainSetting setting{"CB_CELL_CTRL", reg::cb_cell16_ctrl};
    for (const std::uint32_t mask : masks) {
        // No two neighbours, and so no more than the eight that a chip allows.
        if (has_any(mask, mask >> 1U)) {
            throw DeviceError(DeviceFault::rejected, "a BQ79616 cannot bleed neighbouring cells");
        }
        Bytes& timers = setting.values.emplace_back();
        for (unsigned input = inputs_per_chip; input-- > 0;) {
            timers.push_back(has_any(mask, 1U << input) ? timer_10_s : 0);
        }
    }
    return setting;
}

bool awaits_the_host(const Block& status) {
    return status.has(reg::bal_stat, bal_stat::running) &&
           status.has(reg::bal_stat, bal_stat::paused) &&
           !status.has(reg::bal_stat, bal_stat::too_hot);
}

}  // namespace

Balancer::Balancer(Chain& chain, bool has_thermistors)
    : chain_(chain),
      mode_(has_thermistors ? bal_ctrl2::stop_on_fault | bal_ctrl2::pause_when_hot
                            : bal_ctrl2::stop_on_fault) {}

ChipMasks Balancer::pause() {
    const std::vector<Block> status = read_status();
    if (!any_has(status, reg::bal_stat, bal_stat::running)) {
        return ChipMasks(status.size());
    }
    const ChipMasks running = still_running(read_timers(), status);
    send_pause();
    return running;
}

ChipMasks Balancer::run(const ChipMasks& masks) {
    for (unsigned attempt = 0; attempt < FrameLink::max_attempts; ++attempt) {
        if (!try_to_run(masks)) {
            continue;
        }
        const std::vector<Block> status = read_status();
        if (any_has(status, reg::bal_stat, bal_stat::refused)) {
            throw DeviceError(DeviceFault::rejected,
                              "a chip refuses the cells that it is to bleed");
        }
        ChipMasks running = still_running(masks, status);
        if (std::ranges::none_of(status, awaits_the_host) && timers_were_reloaded(running)) {
            for (std::size_t chip = 0; chip < running.size(); ++chip) {
                running[chip] =
                    status[chip].has(reg::bal_stat, bal_stat::paused) ? 0 : running[chip];
            }
            return running;
        }
        started_.clear();
    }
    throw DeviceError(DeviceFault::corrupt,
                      "the chips do not start bleeding when told to: check the wiring");
}

void Balancer::send_stop() {
    started_.clear();
    send_pause();
    chain_.write(every_chip, reg::cb_cell16_ctrl, Bytes(inputs_per_chip));
}

/// A GO ends the run only if all timers are 0. If one of their frames was lost, it starts them.
bool Balancer::confirm_stop() {
    if (!none_set(read_timers())) {
        return false;
    }
    chain_.write(every_chip, reg::bal_ctrl2, Bytes{bal_ctrl2::go});
    return !any_has(read_status(), reg::bal_stat, bal_stat::running);
}

void Balancer::send_pause() {
    chain_.write(every_chip, reg::bal_ctrl2, be_bytes(1, mode_ | bal_ctrl2::pause));
}

std::vector<Block> Balancer::read_status() {
    return read_blocks(chain_, reg::bal_stat, reg::bal_stat + 1);
}

ChipMasks Balancer::read_timers() {
    ChipMasks masks;
    for (const Bytes& timers : chain_.read_all(reg::cb_cell16_ctrl, inputs_per_chip)) {
        std::uint32_t& mask = masks.emplace_back();
        for (const std::uint8_t timer : timers) {
            mask = mask << 1U | (timer != 0 ? 1U : 0U);
        }
    }
    return masks;
}

/// A cell that has reached the floor is complete, though its timer stays set.
ChipMasks Balancer::still_running(ChipMasks timers, const std::vector<Block>& status) {
    const std::vector<Bytes> complete = chain_.read_all(reg::cb_complete, 2);
    for (std::size_t chip = 0; chip < timers.size(); ++chip) {
        timers[chip] &= status[chip].has(reg::bal_stat, bal_stat::running)
                            ? ~unsigned{be_u16(complete[chip])}
                            : 0;
    }
    return timers;
}

/// TI does not say what a GO does to a run that is under way, so new cells begin with a stop.
bool Balancer::try_to_run(const ChipMasks& masks) {
    const ChainSetting timers = timers_for(masks);
    if (masks != started_) {
        send_stop();
        if (!confirm_stop()) {
            return false;
        }
    }
    chain_.apply(timers);
    chain_.write(every_chip, reg::bal_ctrl2, be_bytes(1, mode_ | bal_ctrl2::go));
    started_ = masks;
    return true;
}

/// Asks one cell. Its time comes in steps of 5 s, which is still more than lies between two polls.
bool Balancer::timers_were_reloaded(const ChipMasks& running) {
    const auto found = std::ranges::find_if(running, [](std::uint32_t mask) { return mask != 0; });
    if (found == running.end()) {
        return true;
    }
    const auto chip = static_cast<std::size_t>(found - running.begin());
    const auto cell = static_cast<unsigned>(std::countr_zero(*found));
    chain_.write(chip, reg::bal_ctrl3, be_bytes(1, cell << 1U | 1U));
    const unsigned steps = chain_.read(chip, reg::bal_time, 1).front() & bal_time_steps;
    return steps > 0 && steps != bal_time_steps;
}

}  // namespace cellkeeper::bq79616
