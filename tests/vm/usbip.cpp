#include "usbip.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <stdexcept>
#include <system_error>

#include <linux/usb/ch9.h>
#include <poll.h>
#include <sys/socket.h>

#include "transport/bytes.hpp"

namespace cellkeeper::vm {
namespace {

constexpr auto attach_path = "/sys/devices/platform/vhci_hcd.0/attach";
constexpr unsigned device_id = 1U << 16U | 2U;  // a bus and an address, which nothing here uses

// A USB/IP header is ten big-endian words and then, in a request, the USB setup packet.
constexpr std::size_t header_bytes = 48;
constexpr std::size_t setup_offset = 40;
enum Word : std::size_t {
    command_word = 0,
    sequence_word = 1,
    to_host_word = 3,
    endpoint_word = 4,
    status_word = 5,
    cancelled_word = 5,
    length_word = 6,
};
enum Command : std::uint32_t { submit = 1, cancel = 2, submitted = 3, cancelled = 4 };

std::uint32_t get_word(ByteView header, Word word) {
    std::uint32_t value = 0;
    for (const std::uint8_t byte : header.subspan(4 * word, 4)) {
        value = value << 8U | byte;
    }
    return value;
}

void put_word(std::span<std::uint8_t> header, Word word, std::uint32_t value) {
    std::ranges::reverse_copy(le_bytes<4>(value), header.subspan(4 * word).begin());
}

ControlRequest parse_setup(ByteView setup) {
    return {.is_vendor_specific = (setup[0] & USB_TYPE_MASK) == USB_TYPE_VENDOR,
            .to_host = has_any(setup[0], USB_DIR_IN),
            .request = setup[1],
            .value = le_u16(setup, 2),
            .index = le_u16(setup, 4),
            .length = le_u16(setup, 6)};
}

}  // namespace

UsbIpPort::UsbIpPort(unsigned port) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) {
        throw std::system_error(errno, std::generic_category(), "socketpair");
    }
    socket_ = FileDescriptor(ends[0]);
    const FileDescriptor kernel_end(ends[1]);

    std::ofstream attach(attach_path);
    attach << port << ' ' << kernel_end.get() << ' ' << device_id << ' ' << USB_SPEED_FULL;
    if (!attach.flush()) {
        throw std::system_error(errno, std::generic_category(), attach_path);
    }
}

void UsbIpPort::serve(int timeout_ms, UsbDevice& device) {
    pollfd incoming{.fd = socket_.get(), .events = POLLIN};
    if (poll(&incoming, 1, timeout_ms) <= 0) {
        return;
    }
    std::array<std::uint8_t, header_bytes> header{};
    receive(header);
    if (get_word(header, command_word) == cancel) {
        const auto dropped = std::erase_if(waiting_, [&](const Read& read) {
            return read.sequence == get_word(header, cancelled_word);
        });
        reply(cancelled, get_word(header, sequence_word), dropped > 0 ? -ECONNRESET : 0, 0, {});
    } else if (get_word(header, endpoint_word) == 0) {
        serve_control(header, device);
    } else {
        serve_data(header, device);
    }
}

void UsbIpPort::serve_data(ByteView header, UsbDevice& device) {
    const std::uint32_t sequence = get_word(header, sequence_word);
    const std::size_t length = get_word(header, length_word);
    if (get_word(header, to_host_word) != 0) {
        waiting_.push_back({sequence, get_word(header, endpoint_word), length});
    } else {
        Bytes data(length);
        receive(data);
        reply(submitted, sequence, 0, length, {});
        device.take(data);
    }
    for (auto read = waiting_.begin(); read != waiting_.end();) {
        if (const Bytes data = device.give(read->endpoint, read->length); data.empty()) {
            ++read;
        } else {
            reply(submitted, read->sequence, 0, data.size(), data);
            read = waiting_.erase(read);
        }
    }
}

void UsbIpPort::serve_control(ByteView header, UsbDevice& device) {
    const std::uint32_t sequence = get_word(header, sequence_word);
    ControlRequest request = parse_setup(header.subspan(setup_offset));
    if (!request.to_host) {
        request.data.resize(request.length);
        receive(request.data);
    }
    if (ControlReply data = device.answer(request)) {
        data->resize(std::min(data->size(), request.length));
        reply(submitted, sequence, 0, request.to_host ? data->size() : request.length, *data);
    } else {
        reply(submitted, sequence, -EPIPE, 0, {});
    }
}

void UsbIpPort::receive(std::span<std::uint8_t> bytes) {
    if (!bytes.empty() &&
        recv(socket_.get(), bytes.data(), bytes.size(), MSG_WAITALL) != std::ssize(bytes)) {
        throw std::runtime_error("the kernel has closed the port");
    }
}

void UsbIpPort::reply(std::uint32_t command, std::uint32_t sequence, int status, std::size_t length,
                      const Bytes& data) {
    Bytes packet(header_bytes);
    put_word(packet, command_word, command);
    put_word(packet, sequence_word, sequence);
    put_word(packet, status_word, static_cast<std::uint32_t>(status));
    put_word(packet, length_word, static_cast<std::uint32_t>(length));
    packet.insert(packet.end(), data.begin(), data.end());
    if (send(socket_.get(), packet.data(), packet.size(), MSG_NOSIGNAL) != std::ssize(packet)) {
        throw std::runtime_error("the kernel has closed the port");
    }
}

}  // namespace cellkeeper::vm
