// Preloaded into a program, in place of a serial adapter's modem lines and of a GPIO chip. It tells
// each level that the program sets to the PtyChain at $WAKE_SOCKET, as "dtr 1" or "gpio17 0".

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

#include <dlfcn.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include "i2c_wire.hpp"

namespace cellkeeper::test {
namespace {

constexpr unsigned gpio_lines = 32;

/// /dev/zero poses as the chip, and libgpiod 1 believes that if this file has its numbers.
constexpr std::string_view chip_in_sysfs = "/sys/bus/gpio/devices/zero/dev";
constexpr std::string_view chip_numbers = "1:5\n";
/// libgpiod 2 believes it if this link leads to the GPIO bus.
constexpr std::string_view chip_subsystem_link = "/sys/dev/char/1:5/subsystem";

unsigned requested_line = 0;

/// Returns once the chain has seen the level.
int tell(const std::string& pin, bool high) {
    const char* path = std::getenv("WAKE_SOCKET");  // NOLINT(concurrency-mt-unsafe)
    const int chain = wire::open_socket(path ? path : "", SOCK_SEQPACKET, connect);
    const std::string message = pin + (high ? " 1" : " 0");
    send(chain, message.data(), message.size(), MSG_NOSIGNAL);
    char nothing = 0;
    TEMP_FAILURE_RETRY(recv(chain, &nothing, 1, 0));
    close(chain);
    return 0;
}

int tell_gpio(bool high) {
    return tell("gpio" + std::to_string(requested_line), high);
}

/// An adapter's pin is low while its line is asserted.
int set_modem_lines(int lines, bool asserted) {
    return tell(lines == TIOCM_DTR ? "dtr" : lines == TIOCM_RTS ? "rts" : "other", !asserted);
}

int request_line(gpiohandle_request& request) {
    if (request.lines != 1 || request.flags != GPIOHANDLE_REQUEST_OUTPUT) {
        errno = EINVAL;
        return -1;
    }
    requested_line = request.lineoffsets[0];
    request.fd = memfd_create("line", MFD_CLOEXEC);
    return tell_gpio(request.default_values[0] != 0);
}

/// The kernel's second interface, which libgpiod 2 uses. It leaves the range check to the kernel.
int request_line(gpio_v2_line_request& request) {
    if (request.num_lines != 1 || request.offsets[0] >= gpio_lines ||
        request.config.flags != GPIO_V2_LINE_FLAG_OUTPUT) {
        errno = EINVAL;
        return -1;
    }
    bool high = false;
    for (const auto& [attribute, mask] :
         std::span(request.config.attrs, request.config.num_attrs)) {
        if (attribute.id == GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES) {
            high = (attribute.values & mask & 1U) != 0;
        }
    }
    requested_line = request.offsets[0];
    request.fd = memfd_create("line", MFD_CLOEXEC);
    return tell_gpio(high);
}

int set_line(const gpio_v2_line_values& values) {
    if (values.mask != 1) {
        errno = EINVAL;
        return -1;
    }
    return tell_gpio((values.bits & 1U) != 0);
}

int control_wake(int fd, unsigned long command, void* argument) {
    switch (command) {
    case TIOCMBIS:
    case TIOCMBIC:
        return set_modem_lines(*static_cast<int*>(argument), command == TIOCMBIS);
    case GPIO_GET_CHIPINFO_IOCTL:
        *static_cast<gpiochip_info*>(argument) = {.lines = gpio_lines};
        return 0;
    case GPIO_GET_LINEINFO_IOCTL:
        return 0;
    case GPIO_GET_LINEHANDLE_IOCTL:
        return request_line(*static_cast<gpiohandle_request*>(argument));
    case GPIOHANDLE_SET_LINE_VALUES_IOCTL:
        return tell_gpio(static_cast<gpiohandle_data*>(argument)->values[0] != 0);
    case GPIO_V2_GET_LINE_IOCTL:
        return request_line(*static_cast<gpio_v2_line_request*>(argument));
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
        return set_line(*static_cast<gpio_v2_line_values*>(argument));
    default:
        return static_cast<int>(syscall(SYS_ioctl, fd, command, argument));
    }
}

}  // namespace
}  // namespace cellkeeper::test

using namespace cellkeeper::test;

extern "C" int ioctl(int fd, unsigned long request, ...) noexcept {
    std::va_list arguments;
    va_start(arguments, request);
    void* const argument = va_arg(arguments, void*);
    va_end(arguments);
    return control_wake(fd, request, argument);
}

extern "C" int access(const char* name, int type) noexcept {
    return name == chip_in_sysfs ? 0
                                 : static_cast<int>(syscall(SYS_faccessat, AT_FDCWD, name, type));
}

extern "C" char* realpath(const char* name, char* resolved) noexcept {
    if (name == chip_subsystem_link && resolved == nullptr) {
        return strdup("/sys/bus/gpio");
    }
    return reinterpret_cast<decltype(&realpath)>(dlsym(RTLD_NEXT, "realpath"))(name, resolved);
}

// Under this name for libgpiod alone, which is built without large files.
extern "C" int open_for_libgpiod(const char* path, int flags, mode_t mode) __asm__("open");

int open_for_libgpiod(const char* path, int flags, mode_t mode) {
    if (path != chip_in_sysfs) {
        return static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags, mode));
    }
    const int file = memfd_create("dev", MFD_CLOEXEC);
    return pwrite(file, chip_numbers.data(), chip_numbers.size(), 0) < 0 ? -1 : file;
}
