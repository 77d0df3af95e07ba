#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace cellkeeper::sim::bq79616 {

[[nodiscard]] std::uint16_t crc_of(std::span<const std::uint8_t> bytes);

/// Whether the base's UART can follow this rate.
[[nodiscard]] bool is_data_rate(unsigned baud);

/// A low time on the base's RX, or the tone that stands for it further up.
enum class Ping { comm_clear, sleep_to_active, wake, shutdown, hardware_reset };

/// What the byte 00 amounts to at this rate.
[[nodiscard]] std::optional<Ping> ping_at(unsigned baud);

enum class Audience { single, stack, broadcast };

struct Command {
    Audience audience = Audience::single;
    unsigned device = 0;  ///< for Audience::single
    unsigned address = 0;
    unsigned read_count = 0;  ///< 0 for a write
    std::span<const std::uint8_t> written;

    [[nodiscard]] bool is_read() const { return read_count > 0; }
    /// Whether it writes a 1 to this bit.
    [[nodiscard]] bool sets(unsigned target, unsigned bit) const {
        return target - address < written.size() && (written[target - address] & bit) != 0;
    }
};

/// Gathers bytes into commands.
class Receiver {
public:
    enum class Outcome { pending, command, bad_start, bad_crc, bad_field };

    /// After a bad start it is deaf until clear().
    Outcome take(std::uint8_t byte);
    void clear();

    /// Valid until the next byte.
    [[nodiscard]] const Command& command() const { return command_; }
    [[nodiscard]] const std::vector<std::uint8_t>& last_frame() const { return last_frame_; }

private:
    Outcome decode();

    std::vector<std::uint8_t> frame_;
    std::vector<std::uint8_t> last_frame_;  ///< with a valid CRC
    std::size_t missing_ = 0;
    bool deaf_ = false;
    Command command_;
};

void append_reply(std::vector<std::uint8_t>& line, unsigned device, unsigned address,
                  std::span<const std::uint8_t> data);

}  // namespace cellkeeper::sim::bq79616
