#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "sim/bq79616/device.hpp"
#include "sim/bq79616/protocol_rules.hpp"

namespace cellkeeper::sim::bq79616 {

/// The devices, the cable between them and the base's UART.
class Chain {
public:
    Chain(Board& board, Instant now, ViolationLog& log);

    void run_until(Instant now);

    void hear(std::span<const std::uint8_t> bytes, unsigned baud);
    std::size_t speak(std::span<std::uint8_t> room);
    [[nodiscard]] const std::vector<std::uint8_t>& last_frame() const {
        return receiver_.last_frame();
    }

    void cut_below(std::optional<std::size_t> chip);
    [[nodiscard]] std::deque<Device>& devices() { return devices_; }
    [[nodiscard]] const std::deque<Device>& devices() const { return devices_; }

private:
    [[nodiscard]] bool needs_watching() const;
    void supervise();

    void hear_low_time(unsigned baud);
    void send_tone(Ping ping, std::size_t first);
    void hear_byte(std::uint8_t byte);
    void reject(const char* rule);
    void execute(const Command& command);
    /// How many devices a frame gets to.
    [[nodiscard]] std::size_t reach() const;
    void answer(const Command& command, std::size_t reached);

    ViolationLog& log_;
    FilteredBoard board_;
    std::deque<Device> devices_;
    std::size_t connected_;
    Instant supervised_at_;

    Receiver receiver_;
    ProtocolRules rules_;
    std::vector<std::uint8_t> replies_;
    bool replies_matter_ = false;
    bool replies_are_in_step_ = false;
};

}  // namespace cellkeeper::sim::bq79616
