#pragma once

#include <deque>
#include <optional>

#include "sim/bq76pl455a/device.hpp"

namespace cellkeeper::sim::bq76pl455a {

/// The devices, the cable between them and the base's wake pin.
class Chain {
public:
    Chain(Board& board, Instant now, ViolationLog& log);
    Chain(const Chain&) = delete;
    Chain& operator=(const Chain&) = delete;

    [[nodiscard]] std::deque<Device>& devices() { return devices_; }
    [[nodiscard]] const std::deque<Device>& devices() const { return devices_; }
    [[nodiscard]] const Pins& pins() const { return pins_; }

    void run_until(Instant end);
    void set_wake_pin(bool high);
    void cut_below(std::optional<std::size_t> device) { cut_ = device; }

    /// Returns what the base sends to the host.
    Octets carry(const Command& command);
    void carry_bad_crc();
    void carry_break(unsigned status_bits);

private:
    [[nodiscard]] std::size_t connected() const;
    /// How many devices hear the host.
    [[nodiscard]] std::size_t listening() const;
    /// How many of those get the next frame.
    [[nodiscard]] std::size_t reached() const;
    [[nodiscard]] Instant wake_at() const;
    [[nodiscard]] Instant next_stop(Instant end) const;

    Octets gather_replies(const Command& command, const Request& request, std::size_t count);
    void send_wake_tone(std::size_t first, ResetCause cause);
    void scan();
    void pass_heartbeat();

    ViolationLog& log_;
    Pins pins_;
    std::deque<Device> devices_;
    std::optional<std::size_t> cut_;
    std::optional<Instant> wake_high_since_;
    Instant scan_due_at_;
};

}  // namespace cellkeeper::sim::bq76pl455a
