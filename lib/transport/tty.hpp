#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "core/clock.hpp"
#include "core/file_descriptor.hpp"
#include "transport/node_lock.hpp"

namespace cellkeeper {

/// An open tty, raw, 8N1 and without flow control. No call waits without a bound, and each throws
/// DeviceError if it fails. The members are as SerialPort's.
class Tty {
public:
    /// Keeps the rate that the port has, and sends nothing.
    Tty(std::string path, Ownership ownership);
    Tty(const Tty&) = delete;
    /// Lets the last bytes leave, and the modem lines stay as they are.
    ~Tty();

    /// What has been sent leaves at the old rate first.
    void set_baud(unsigned baud);
    void send(std::span<const std::uint8_t> bytes);
    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out);
    void discard_input();

    /// TIOCM_DTR or TIOCM_RTS. Does nothing on a pty, which has neither.
    void set_modem_line(int line, bool asserted);

    /// It has hung up, or its path no longer leads to it.
    [[nodiscard]] bool is_gone() const;

private:
    void refuse_terminals() const;
    void take_lock();
    void ask_for_low_latency();
    [[nodiscard]] bool await(short events, Instant deadline) const;
    [[nodiscard]] bool drain() const;
    void require(int result) const;

    std::string path_;
    FileDescriptor node_;
    NodeLock lock_;
    unsigned baud_ = 0;
    Instant sent_at_;  ///< when the last byte should have left, going by the rate
};

}  // namespace cellkeeper
