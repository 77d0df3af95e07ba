#include "bridge/web/endpoint.hpp"

#include <array>
#include <charconv>
#include <optional>
#include <system_error>

#include <arpa/inet.h>
#include <fmt/core.h>
#include <sys/socket.h>

#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

/// Small, so that what a slow reader has yet to get is still recent.
constexpr int send_buffer_bytes = 64 * 1024;

union SocketAddress {
    sockaddr_in6 ipv6;
    sockaddr_in ipv4;
    sockaddr any;
};

std::optional<SocketAddress> socket_address(const std::string& host, std::uint16_t port) {
    if (sockaddr_in ipv4{.sin_family = AF_INET, .sin_port = htons(port)};
        ::inet_pton(AF_INET, host.c_str(), &ipv4.sin_addr) == 1) {
        return SocketAddress{.ipv4 = ipv4};
    }
    if (sockaddr_in6 ipv6{.sin6_family = AF_INET6, .sin6_port = htons(port)};
        host.starts_with('[') && host.ends_with(']') &&
        ::inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &ipv6.sin6_addr) == 1) {
        return SocketAddress{.ipv6 = ipv6};
    }
    return std::nullopt;
}

bool set_socket_option(const FileDescriptor& socket, int level, int option, int value) {
    return ::setsockopt(socket.get(), level, option, &value, sizeof value) == 0;
}

}  // namespace

std::expected<Endpoint, std::string> parse_endpoint(std::string_view text) {
    if (const auto colon = text.rfind(':'); colon != std::string_view::npos) {
        const std::string host = lower_case(printable(text.substr(0, colon)));
        std::uint16_t port = 0;
        const auto [end, error] = std::from_chars(text.begin() + colon + 1, text.end(), port);
        const auto address = socket_address(host == "localhost" ? "127.0.0.1" : host, port);
        if (address && error == std::errc() && end == text.end()) {
            return endpoint_of(address->any);
        }
    }
    return std::unexpected(in_quotes(text) + " is not an IP address and a port, such as " +
                           R"("127.0.0.1:8650", "0.0.0.0:8650" or "[::]:8650")");
}

bool is_ip_address(const std::string& host) {
    return socket_address(host, 0).has_value();
}

Endpoint endpoint_of(const sockaddr& address) {
    std::array<char, INET6_ADDRSTRLEN> text{};
    if (address.sa_family == AF_INET) {
        const auto& ipv4 = reinterpret_cast<const sockaddr_in&>(address);
        ::inet_ntop(AF_INET, &ipv4.sin_addr, text.data(), text.size());
        return {text.data(), ntohs(ipv4.sin_port)};
    }
    const auto& ipv6 = reinterpret_cast<const sockaddr_in6&>(address);
    ::inet_ntop(AF_INET6, &ipv6.sin6_addr, text.data(), text.size());
    return {fmt::format("[{}]", text.data()), ntohs(ipv6.sin6_port)};
}

Endpoint local_endpoint(const FileDescriptor& socket) {
    SocketAddress address{};
    socklen_t size = sizeof address;
    ::getsockname(socket.get(), &address.any, &size);
    return endpoint_of(address.any);
}

FileDescriptor listen_at(const Endpoint& endpoint) {
    const SocketAddress address = socket_address(endpoint.address, endpoint.port).value();
    const int family = address.any.sa_family;
    FileDescriptor socket(::socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!socket.is_open() || !set_socket_option(socket, SOL_SOCKET, SO_REUSEADDR, 1) ||
        !set_socket_option(socket, SOL_SOCKET, SO_SNDBUF, send_buffer_bytes) ||
        (family == AF_INET6 && !set_socket_option(socket, IPPROTO_IPV6, IPV6_V6ONLY, 0)) ||
        ::bind(socket.get(), &address.any, sizeof address) != 0 ||
        ::listen(socket.get(), SOMAXCONN) != 0) {
        const int cause = errno;
        throw std::system_error(
            cause, std::generic_category(),
            fmt::format("cannot listen on {}:{}", endpoint.address, endpoint.port));
    }
    return socket;
}

}  // namespace cellkeeper::bridge
