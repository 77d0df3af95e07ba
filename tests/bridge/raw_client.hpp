#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>

#include <arpa/inet.h>
#include <poll.h>

#include "core/file_descriptor.hpp"

namespace cellkeeper::test {

/// A connection to 127.0.0.1 that sends what it is given, and reads only when asked.
class RawClient {
public:
    /// `from` is another address of the loopback interface, to stand for another computer.
    RawClient(unsigned port, const std::string& text, const char* from = "127.0.0.1")
        : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
        const sockaddr_in own{.sin_family = AF_INET, .sin_addr = {inet_addr(from)}};
        const sockaddr_in server{.sin_family = AF_INET,
                                 .sin_port = htons(static_cast<std::uint16_t>(port)),
                                 .sin_addr = {htonl(INADDR_LOOPBACK)}};
        if (bind(socket_.get(), reinterpret_cast<const sockaddr*>(&own), sizeof own) != 0 ||
            connect(socket_.get(), reinterpret_cast<const sockaddr*>(&server), sizeof server) !=
                0) {
            throw std::runtime_error("cannot connect to the bridge");
        }
        write(text);
    }

    void write(const std::string& text) const {
        send(socket_.get(), text.data(), text.size(), MSG_NOSIGNAL);
    }

    /// All that has arrived so far.
    const std::string& read() {
        std::array<char, 16384> block{};
        ssize_t count = 0;
        while ((count = recv(socket_.get(), block.data(), block.size(), MSG_DONTWAIT)) > 0) {
            received_.append(block.data(), static_cast<std::size_t>(count));
        }
        return received_;
    }

    /// As far as can be seen without reading.
    [[nodiscard]] bool is_cut_off() const {
        pollfd ended{.fd = socket_.get(), .events = POLLRDHUP};
        return poll(&ended, 1, 0) > 0;
    }

private:
    FileDescriptor socket_;
    std::string received_;
};

inline std::string get_request(const std::string& path, const std::string& headers = "") {
    return "GET " + path + " HTTP/1.1\r\nHost: localhost\r\n" + headers + "\r\n";
}

}  // namespace cellkeeper::test
