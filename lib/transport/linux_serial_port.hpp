#pragma once

#include <functional>
#include <optional>
#include <string>

#include "transport/serial_port.hpp"
#include "transport/tty.hpp"
#include "transport/wake_line.hpp"

namespace cellkeeper {

/// A tty and the wake line beside it. It is opened on first use, and again, at the same rate, after
/// it has hung up or been replaced. One thread at a time.
class LinuxSerialPort final : public SerialPort {
public:
    explicit LinuxSerialPort(std::string path, const std::optional<WakeWiring>& wake = {},
                             Ownership ownership = Ownership::exclusive);

    /// Opens and locks the port now, without sending. Throws DeviceError.
    void open();

    void set_baud(unsigned baud) override;
    void send(std::span<const std::uint8_t> bytes) override;
    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override;
    void discard_input() override;
    void set_wake(bool high) override;

private:
    void rest_wake_line();
    void use(const std::function<void(Tty&)>& call);
    void close_if_gone();

    std::string path_;
    Ownership ownership_;
    std::optional<WakeLine> wake_;
    std::optional<Tty> tty_;
    std::optional<unsigned> baud_;
};

}  // namespace cellkeeper
