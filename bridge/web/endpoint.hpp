#pragma once

#include <cstdint>
#include <expected>
#include <string>
#include <string_view>

#include "core/file_descriptor.hpp"

struct sockaddr;

namespace cellkeeper::bridge {

struct Endpoint {
    std::string address;  ///< IPv4, or IPv6 in brackets, in the usual spelling
    std::uint16_t port = 0;

    [[nodiscard]] bool is_loopback() const {
        return address.starts_with("127.") || address == "[::1]";
    }
};

/// From "ADDRESS:PORT". Of all names, only localhost is known.
std::expected<Endpoint, std::string> parse_endpoint(std::string_view text);

/// As in a URL: IPv6 stands in brackets.
bool is_ip_address(const std::string& host);

Endpoint endpoint_of(const sockaddr& address);
Endpoint local_endpoint(const FileDescriptor& socket);

/// A socket that never blocks. Throws std::system_error.
FileDescriptor listen_at(const Endpoint& endpoint);

}  // namespace cellkeeper::bridge
