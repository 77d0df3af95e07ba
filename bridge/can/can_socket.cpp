#include "bridge/can/can_socket.hpp"

#include <algorithm>
#include <cerrno>

#include <linux/can.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>

namespace cellkeeper::bridge::can {
namespace {

int or_throw(int result) {
    if (result < 0) {
        throw std::system_error(errno, std::generic_category());
    }
    return result;
}

template <typename Value>
void set_option(int socket, int option, const Value& value) {
    ::setsockopt(socket, SOL_CAN_RAW, option, &value, sizeof value);
}

}  // namespace

CanSocket::CanSocket(const std::string& interface) {
    interface.starts_with('/') ? open_stand_in(interface) : open_interface(interface);
}

void CanSocket::open_interface(const std::string& name) {
    socket_ = FileDescriptor(
        or_throw(::socket(AF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW)));
    ifreq request{};
    name.copy(request.ifr_name, IFNAMSIZ - 1);
    or_throw(::ioctl(descriptor(), SIOCGIFINDEX, &request));

    // Batteries and inverters use 0x300 to 0x3FF. Other traffic need not wake us.
    set_option(descriptor(), CAN_RAW_FILTER,
               can_filter{0x300, 0x700 | CAN_EFF_FLAG | CAN_RTR_FLAG});
    set_option(descriptor(), CAN_RAW_ERR_FILTER, can_err_mask_t{CAN_ERR_BUSOFF});
    set_option(descriptor(), CAN_RAW_RECV_OWN_MSGS, 1);
    int is_on = 0;
    socklen_t size = sizeof is_on;
    echoes_ = ::getsockopt(descriptor(), SOL_CAN_RAW, CAN_RAW_RECV_OWN_MSGS, &is_on, &size) == 0 &&
              is_on != 0;

    const sockaddr_can address{.can_family = AF_CAN, .can_ifindex = request.ifr_ifindex};
    or_throw(::bind(descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address));
}

void CanSocket::open_stand_in(const std::string& path) {
    socket_ = FileDescriptor(
        or_throw(::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)));
    sockaddr_un address{.sun_family = AF_UNIX};
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    or_throw(::connect(descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address));
}

std::error_code CanSocket::send(const Frame& frame) const {
    can_frame packet{.can_id = frame.id};
    packet.len = static_cast<std::uint8_t>(frame.data.size());
    std::ranges::copy(frame.data, packet.data);
    return {::write(descriptor(), &packet, sizeof packet) < 0 ? errno : 0, std::generic_category()};
}

std::expected<Frame, std::error_code> CanSocket::receive() const {
    can_frame packet{};
    const ssize_t size = ::read(descriptor(), &packet, sizeof packet);
    if (size <= 0) {
        return std::unexpected(std::error_code(size < 0 ? errno : ENODEV, std::generic_category()));
    }
    return Frame{packet.can_id,
                 {packet.data, packet.data + std::min<std::size_t>(packet.len, CAN_MAX_DLEN)}};
}

}  // namespace cellkeeper::bridge::can
