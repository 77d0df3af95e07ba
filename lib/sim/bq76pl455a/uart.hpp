#pragma once

#include "sim/bq76pl455a/chain.hpp"
#include "sim/bq76pl455a/frame.hpp"

namespace cellkeeper::sim::bq76pl455a {

/// The base's side of the line to the host: it finds frames and breaks in the bytes.
class Uart {
public:
    Uart(Chain& chain, ViolationLog& log) : chain_(chain), log_(log) {}

    void hear(std::uint8_t byte, unsigned baud);
    std::size_t speak(std::span<std::uint8_t> room);
    [[nodiscard]] const Octets& last_frame() const { return last_frame_; }

private:
    void forget_what_a_reset_took();
    void hear_at_another_rate(std::uint8_t byte, unsigned baud);
    void end_frame();
    void lose_step(unsigned com_faults);
    void object(std::string_view rule);

    Chain& chain_;
    ViolationLog& log_;
    Octets frame_;
    Octets last_frame_;
    Octets replies_;
    unsigned resets_seen_ = 0;
    bool lost_ = false;     ///< until a break
    bool excused_ = false;  ///< bytes were missed, so what is left of their frame makes no sense
    bool reply_awaited_ = false;
};

}  // namespace cellkeeper::sim::bq76pl455a
