#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/clock.hpp"
#include "transport/bytes.hpp"
#include "transport/error_counts.hpp"
#include "transport/serial_port.hpp"

namespace cellkeeper {

struct LineRules {
    unsigned baud = 0;
    unsigned clear_baud = 0;  ///< a ping at this rate makes the chips drop a partial frame
    std::uint16_t crc_seed = 0;
};

/// A reply that is due: its first bytes, and how many follow before the CRC.
struct ExpectedReply {
    Bytes header;
    std::size_t data_size = 0;
};

/// Half-duplex frames with a CRC-16 on a UART, as TI's daisy chains take them.
class FrameLink {
public:
    static constexpr unsigned max_attempts = 3;

    FrameLink(SerialPort& port, Clock& clock, LineRules rules)
        : port_(port), clock_(clock), rules_(rules) {}

    /// Holds the line low for nine bits at this rate.
    void ping(unsigned baud);
    /// Makes the next byte start a frame, if the port can. It never throws.
    void clear_line();
    /// The next frame sets the rate again, as it must if the port has had another user.
    void forget_rate() { baud_is_set_ = false; }
    void pulse_wake_pin(Duration length);

    /// Adds the CRC. Nothing tells whether the frame has arrived.
    void send(Bytes frame);

    /// Returns the data of each reply. Throws DeviceError: no_answer or corrupt.
    std::vector<Bytes> ask(const Bytes& frame, const std::vector<ExpectedReply>& expected,
                           const std::function<void()>& before_retry = {});

    /// Asks once, where silence is an answer too. Empty unless every reply is sound.
    std::vector<Bytes> try_ask(const Bytes& frame, const std::vector<ExpectedReply>& expected,
                               Duration patience = usual_patience);

    /// How many tries have had no sound reply. That of each may yet come.
    [[nodiscard]] unsigned unanswered() const { return unanswered_; }
    [[nodiscard]] ErrorCounts error_counts() const { return errors_; }

private:
    /// The chips answer at once; this is for a USB adapter and a busy host.
    static constexpr Duration usual_patience = 100ms;

    SerialPort& port_;
    Clock& clock_;
    LineRules rules_;
    bool baud_is_set_ = false;
    bool heard_anything_ = false;  ///< at the latest try
    unsigned unanswered_ = 0;
    ErrorCounts errors_;
};

}  // namespace cellkeeper
