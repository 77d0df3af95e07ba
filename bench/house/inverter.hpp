#pragma once

#include <deque>
#include <span>
#include <string_view>

#include "bridge/can/frames.hpp"
#include "core/clock.hpp"

namespace cellkeeper::bench {

/// What inverters are reported to do, beyond obeying.
struct Quirks {
    std::string_view name;
    bridge::can::Protocol protocol = bridge::can::Protocol::pylontech;
    Duration lag = 2s;
    Duration stops_after_silence = 5s;
    bool exports_above_cvl = false;
    bool ignores_zero_limits = false;
    bool stops_charging_at_100 = false;
};

/// Knows the battery only from the bytes of its frames, which it decodes by itself.
class Inverter {
public:
    struct Orders {
        double charge_v = 0;
        double discharge_v = 0;
        double charge_a = 0;
        double discharge_a = 0;
        bool charges_from_grid = false;
    };

    explicit Inverter(const Quirks& quirks) : quirks_(quirks) {}

    void hear(std::span<const bridge::can::Frame> frames, Instant now);
    /// Those in force. `ahead` is how much of its lag a long step passes over.
    Orders orders(Instant now, Duration ahead = {});

private:
    struct Heard {
        Instant at;
        Orders orders;
    };

    Quirks quirks_;
    std::deque<Heard> waiting_;
    Orders in_force_;
    Instant heard_at_;
};

}  // namespace cellkeeper::bench
