#pragma once

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <span>
#include <system_error>
#include <utility>
#include <vector>

#include <asm/termbits.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>

#include "core/clock.hpp"
#include "core/file_descriptor.hpp"

namespace cellkeeper::test {

/// The far end of a serial port, which is at a link as udev would make it. Ending it unplugs it.
class Pty {
public:
    explicit Pty(std::filesystem::path link)
        : link_(std::move(link)), master_(::posix_openpt(flags)) {
        std::array<char, 64> name{};
        if (::unlockpt(fd()) != 0 || ::ptsname_r(fd(), name.data(), name.size()) != 0) {
            throw std::system_error(errno, std::generic_category(), "cannot make a pty");
        }
        slave_ = FileDescriptor(::open(name.data(), flags));
        std::filesystem::create_symlink(name.data(), link_);
    }
    ~Pty() { ::unlink(link_.c_str()); }

    [[nodiscard]] int fd() const { return master_.get(); }

    /// As the user of the port has set them.
    [[nodiscard]] termios2 settings() const {
        termios2 found{};
        ::ioctl(fd(), TCGETS2, &found);
        return found;
    }

    /// What has come, as soon as anything has.
    [[nodiscard]] std::vector<std::uint8_t> read(Duration patience) const {
        pollfd watched{.fd = fd(), .events = POLLIN};
        ::poll(&watched, 1, static_cast<int>(patience / 1ms));
        std::vector<std::uint8_t> bytes(4096);
        const ssize_t count = ::read(fd(), bytes.data(), bytes.size());
        bytes.resize(count > 0 ? static_cast<std::size_t>(count) : 0);
        return bytes;
    }

    /// What finds no room is lost, as on a wire.
    void write(std::span<const std::uint8_t> bytes) const {
        std::ignore = ::write(fd(), bytes.data(), bytes.size());
    }

private:
    static constexpr int flags = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC;

    std::filesystem::path link_;
    FileDescriptor master_;
    FileDescriptor slave_;  ///< keeps the master from hanging up between two users
};

}  // namespace cellkeeper::test
