#include "transport/linux_serial_port.hpp"

#include <utility>

#include "core/device_error.hpp"

namespace cellkeeper {

LinuxSerialPort::LinuxSerialPort(std::string path, const std::optional<WakeWiring>& wake,
                                 Ownership ownership)
    : path_(std::move(path)), ownership_(ownership), wake_(wake) {}

void LinuxSerialPort::open() {
    if (tty_) {
        return;
    }
    tty_.emplace(path_, ownership_);
    rest_wake_line();
    try {
        if (baud_) {
            tty_->set_baud(*baud_);
        }
    } catch (const DeviceError&) {
        tty_.reset();
        throw;
    }
}

void LinuxSerialPort::set_baud(unsigned baud) {
    baud_.reset();
    use([&](Tty& tty) { tty.set_baud(baud); });
    baud_ = baud;
}

void LinuxSerialPort::send(std::span<const std::uint8_t> bytes) {
    use([&](Tty& tty) { tty.send(bytes); });
}

std::size_t LinuxSerialPort::receive(std::span<std::uint8_t> reply, Duration time_out) {
    std::size_t count = 0;
    use([&](Tty& tty) { count = tty.receive(reply, time_out); });
    if (count < reply.size()) {
        close_if_gone();
    }
    return count;
}

void LinuxSerialPort::discard_input() {
    use([](Tty& tty) { tty.discard_input(); });
}

void LinuxSerialPort::set_wake(bool high) {
    if (wake_) {
        use([&](Tty& tty) { wake_->set(high, tty); });
    }
}

/// The kernel asserts DTR and RTS on every open, whatever level that is at the chip.
void LinuxSerialPort::rest_wake_line() {
    try {
        if (wake_) {
            wake_->set(false, *tty_);
        }
    } catch (const DeviceError&) {  // NOLINT(bugprone-empty-catch)
        // Ignored here, so that an awake chain can still be stopped. Waking reports it again.
    }
}

void LinuxSerialPort::use(const std::function<void(Tty&)>& call) {
    open();
    try {
        call(*tty_);
    } catch (const DeviceError&) {
        close_if_gone();
        throw;
    }
}

void LinuxSerialPort::close_if_gone() {
    if (tty_->is_gone()) {
        tty_.reset();
    }
}

}  // namespace cellkeeper
