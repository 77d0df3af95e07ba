#include "transport/tty.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <thread>
#include <utility>

// The kernel's termios2 takes any rate, but its header cannot be mixed with <termios.h>.
#include <asm/termbits.h>
#include <fcntl.h>
#include <linux/major.h>
#include <linux/serial.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "transport/serial_port.hpp"
#include "transport/tty_errors.hpp"

namespace cellkeeper {
namespace {

/// A port that takes this much longer than the wire does is stuck.
constexpr Duration max_send_delay = 500ms;
/// Not every USB adapter tells when its own buffer is empty.
constexpr Duration adapter_delay = 2ms;

template <typename Argument>
int tty_ioctl(const FileDescriptor& node, unsigned long request, Argument argument) {
    return static_cast<int>(TEMP_FAILURE_RETRY(::ioctl(node.get(), request, argument)));
}

/// Without HUPCL, closing leaves the modem lines alone. With VMIN, only a hang-up reads as 0 bytes.
termios2 raw_settings(unsigned baud) {
    termios2 settings{.c_iflag = IGNBRK,
                      .c_cflag = BOTHER | CS8 | CREAD | CLOCAL,
                      .c_ispeed = baud,
                      .c_ospeed = baud};
    settings.c_cc[VMIN] = 1;
    return settings;
}

bool is_pty(const FileDescriptor& node) {
    struct stat info{};
    ::fstat(node.get(), &info);
    return major(info.st_rdev) - UNIX98_PTY_SLAVE_MAJOR < UNIX98_PTY_MAJOR_COUNT;
}

}  // namespace

// No TIOCEXCL: it would also keep out the --safe-stop that follows a hang.
Tty::Tty(std::string path, Ownership ownership)
    : path_(std::move(path)),
      node_(::open(path_.c_str(), O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK)) {
    termios2 found{};
    if (!node_.is_open() || tty_ioctl(node_, TCGETS2, &found) != 0) {
        throw tty_open_error(errno, path_);
    }
    refuse_terminals();
    if (ownership == Ownership::exclusive) {
        take_lock();
    }
    baud_ = found.c_ospeed > 0 ? found.c_ospeed : 9600;
    const termios2 raw = raw_settings(baud_);
    require(tty_ioctl(node_, TCSETS2, &raw));
    ask_for_low_latency();
}

Tty::~Tty() {
    if (!drain()) {
        tty_ioctl(node_, TCFLSH, TCOFLUSH);  // or close() would wait for half a minute
    }
}

void Tty::set_baud(unsigned baud) {
    if (!drain()) {
        throw tty_transfer_error(ETIMEDOUT, path_);
    }
    termios2 settings = raw_settings(baud);
    require(tty_ioctl(node_, TCSETS2, &settings));
    require(tty_ioctl(node_, TCGETS2, &settings));
    if (const auto error = tty_rate_error(baud, settings.c_ospeed, path_)) {
        throw DeviceError(*error);
    }
    baud_ = baud;
}

void Tty::send(std::span<const std::uint8_t> bytes) {
    const Duration on_the_wire = wire_time(bytes.size(), baud_);
    const Instant deadline = steady_now() + on_the_wire + max_send_delay;
    while (!bytes.empty()) {
        if (const ssize_t count = ::write(node_.get(), bytes.data(), bytes.size()); count > 0) {
            bytes = bytes.subspan(static_cast<std::size_t>(count));
        } else if (count < 0 && errno != EAGAIN && errno != EINTR) {
            throw tty_transfer_error(errno, path_);
        } else if (!await(POLLOUT, deadline)) {
            tty_ioctl(node_, TCFLSH, TCOFLUSH);  // an order must not reach the chip late
            throw tty_transfer_error(ETIMEDOUT, path_);
        }
    }
    sent_at_ = std::max(sent_at_, steady_now()) + on_the_wire;
}

std::size_t Tty::receive(std::span<std::uint8_t> reply, Duration time_out) {
    // No reply can begin while its request still waits behind other frames.
    const Instant deadline = std::max(sent_at_, steady_now()) + time_out;
    std::span<std::uint8_t> room = reply;
    for (bool in_time = true; !room.empty() && in_time;) {
        in_time = await(POLLIN, deadline);
        if (const ssize_t count = ::read(node_.get(), room.data(), room.size()); count > 0) {
            room = room.subspan(static_cast<std::size_t>(count));
        } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
            throw tty_transfer_error(count == 0 ? EIO : errno, path_);
        }
    }
    return reply.size() - room.size();
}

void Tty::discard_input() {
    require(tty_ioctl(node_, TCFLSH, TCIFLUSH));
}

void Tty::set_modem_line(int line, bool asserted) {
    if (tty_ioctl(node_, asserted ? TIOCMBIS : TIOCMBIC, &line) == 0) {
        return;
    }
    const int error = errno;
    if (error != ENOTTY && error != EINVAL) {
        throw tty_transfer_error(error, path_);
    }
    if (!is_pty(node_)) {
        throw DeviceError(DeviceFault::unavailable,
                          path_ + " has no modem lines: set `wake` to a GPIO line",
                          {.device = path_, .error_number = error});
    }
}

bool Tty::is_gone() const {
    pollfd watched{.fd = node_.get()};
    return ::poll(&watched, 1, 0) > 0 || !is_still_at(node_, path_);
}

/// Text would reach the chips, and their frames a person.
void Tty::refuse_terminals() const {
    if (pid_t session = 0; tty_ioctl(node_, TIOCGSID, &session) == 0) {
        throw DeviceError(DeviceFault::unavailable,
                          path_ + " is this program's own terminal: name the chip's serial port",
                          {.device = path_});
    }
    std::string consoles;
    std::getline(std::ifstream("/sys/class/tty/console/active"), consoles);
    std::error_code ignored;
    const std::string name = std::filesystem::canonical(path_, ignored).filename();
    if (const auto error = tty_console_error(name, consoles + " console", path_)) {
        throw DeviceError(*error);
    }
}

void Tty::take_lock() {
    lock_ = lock_node(node_, path_);
    if (lock_.use_count() > 1) {
        throw DeviceError(DeviceFault::unavailable,
                          path_ + " is another pack's port: give each chain a port of its own",
                          {.device = path_});
    }
}

/// An FTDI adapter otherwise holds each reply back for 16 ms. Other ports may refuse.
void Tty::ask_for_low_latency() {
    if (serial_struct port{}; tty_ioctl(node_, TIOCGSERIAL, &port) == 0) {
        port.flags |= static_cast<int>(ASYNC_LOW_LATENCY);
        tty_ioctl(node_, TIOCSSERIAL, &port);
    }
}

/// False if the time was up already. A hang-up ends the wait, and shows in the next call.
bool Tty::await(short events, Instant deadline) const {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - steady_now());
    pollfd watched{.fd = node_.get(), .events = events};
    ::poll(&watched, 1, std::max(static_cast<int>(left.count()), 0));
    return left > 0ms;
}

/// tcdrain() has no time limit. False if the port is stuck.
bool Tty::drain() const {
    std::this_thread::sleep_until(sent_at_ + adapter_delay);
    const Instant deadline = steady_now() + max_send_delay;
    for (int queued = 0; tty_ioctl(node_, TIOCOUTQ, &queued) == 0 && queued > 0;) {
        if (steady_now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(adapter_delay);
    }
    return true;
}

void Tty::require(int result) const {
    if (result != 0) {
        throw tty_transfer_error(errno, path_);
    }
}

}  // namespace cellkeeper
