#include "inverter.hpp"

#include <limits>

namespace cellkeeper::bench {
namespace {

double word_at(const bridge::can::Frame& frame, std::size_t byte) {
    return frame.data.at(byte) + 256.0 * frame.data.at(byte + 1);
}

}  // namespace

void Inverter::hear(std::span<const bridge::can::Frame> frames, Instant now) {
    const auto limit_a = [this](double tenths) {
        return tenths == 0 && quirks_.ignores_zero_limits ? std::numeric_limits<double>::max()
                                                          : tenths / 10;
    };
    Orders orders;
    bool knows_charge = false;
    bool is_full = false;
    for (const bridge::can::Frame& frame : frames) {
        if (frame.id == 0x351) {
            orders.charge_v = word_at(frame, 0) / 10;
            orders.charge_a = limit_a(word_at(frame, 2));
            orders.discharge_a = limit_a(word_at(frame, 4));
            orders.discharge_v = word_at(frame, 6) / 10;
        } else if (frame.id == 0x355) {
            knows_charge = true;
            is_full = word_at(frame, 0) >= 100;
        } else if (frame.id == 0x35C || frame.id == 0x360) {
            orders.charges_from_grid = (frame.data.at(0) & 0x30U) != 0;
        }
    }
    if (is_full && quirks_.stops_charging_at_100) {
        orders.charge_a = 0;
    }
    waiting_.push_back({now, orders});
    // A round without the state of charge counts as silence.
    heard_at_ = knows_charge ? now : heard_at_;
}

Inverter::Orders Inverter::orders(Instant now, Duration ahead) {
    for (; !waiting_.empty() && waiting_.front().at + quirks_.lag <= now + ahead;
         waiting_.pop_front()) {
        in_force_ = waiting_.front().orders;
    }
    return now - heard_at_ > quirks_.stops_after_silence ? Orders{} : in_force_;
}

}  // namespace cellkeeper::bench
