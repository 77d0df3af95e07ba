#include "transport/wake_line.hpp"

#include <cerrno>
#include <system_error>

#include <fmt/core.h>
#include <sys/ioctl.h>

#include "core/device_error.hpp"

namespace cellkeeper {
namespace {

std::string gpio_trouble(const std::error_code& error) {
    switch (error.value()) {
    case ENOENT:
    case ENOTTY:
    case ENODEV:
        return "there is no such GPIO chip (gpiodetect lists them)";
    case EINVAL:
        return "the GPIO chip has no such line (gpioinfo lists them)";
    case EBUSY:
        return "another program or a kernel driver holds it (gpioinfo tells which)";
    case EACCES:
    case EPERM:
        return "permission denied: the user must be in group gpio, and the node must belong to "
               "that group with mode 0660";
    default:
        return error.message();
    }
}

}  // namespace

void WakeLine::set(bool high, Tty& tty) {
    const bool high_at_host = high != wiring_.inverted;
    if (wiring_.line == WakeWiring::Line::gpio) {
        set_gpio(high_at_host);
    } else {
        // An adapter's pin is low while its line is asserted.
        tty.set_modem_line(wiring_.line == WakeWiring::Line::dtr ? TIOCM_DTR : TIOCM_RTS,
                           !high_at_host);
    }
}

void WakeLine::set_gpio(bool high) {
    try {
        if (gpio_) {
            gpio_(high);
        } else {
            gpio_ = request_gpio_output(wiring_.gpio_chip, wiring_.gpio_offset, high);
        }
    } catch (const std::system_error& error) {
        gpio_ = nullptr;
        throw DeviceError(DeviceFault::unavailable,
                          fmt::format("cannot drive the wake line {}:{}: {}", wiring_.gpio_chip,
                                      wiring_.gpio_offset, gpio_trouble(error.code())),
                          {.device = wiring_.gpio_chip, .error_number = error.code().value()});
    }
}

}  // namespace cellkeeper
