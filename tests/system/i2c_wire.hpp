#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

// What the preloaded library in the daemon and the adapter in the test say to each other: one
// request and one reply for each connection to the socket beside the device node.
namespace cellkeeper::test::wire {

inline constexpr auto socket_suffix = ".socket";
inline constexpr std::size_t max_message_bytes = 8192;  ///< i2c-dev's limit

enum class Operation { functions, claim_address, plain_transfer, smbus_transfer };

struct Request {
    Operation operation = Operation::functions;
    std::uint8_t address = 0;
    std::size_t write_size = 0;
    std::size_t read_size = 0;
    std::array<std::uint8_t, max_message_bytes> written{};
};

struct Reply {
    int error = 0;  ///< an errno
    unsigned long functions = 0;
    std::array<std::uint8_t, max_message_bytes> read{};
};

/// A unix socket after `attach`, which is bind or connect; -1 on failure.
inline int open_socket(const std::string& path, int type,
                       int (*attach)(int, const sockaddr*, socklen_t)) {
    sockaddr_un address{.sun_family = AF_UNIX};
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    const int fd = socket(AF_UNIX, type | SOCK_CLOEXEC, 0);
    if (attach(fd, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
        close(fd);
        return -1;
    }
    return fd;
}

}  // namespace cellkeeper::test::wire
