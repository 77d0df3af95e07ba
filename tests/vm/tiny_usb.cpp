#include "tiny_usb.hpp"

#include <linux/i2c.h>
#include <linux/usb/ch9.h>

#include "transport/bytes.hpp"

namespace cellkeeper::vm {
namespace {

enum VendorRequest : unsigned { get_functions = 1, set_delay = 2, get_status = 3, message = 4 };
enum MessageFlag : unsigned { first_message = 1, last_message = 2 };  // added to `message`
enum Status : std::uint8_t { ack = 1, nack = 2 };

ControlReply descriptor(unsigned type) {
    // clang-format off
    switch (type) {
    case USB_DT_DEVICE:  // USB 1.1, 64-byte packets, 0403:c631, no strings, one configuration
        return Bytes{USB_DT_DEVICE_SIZE, USB_DT_DEVICE, 0x10, 0x01, USB_CLASS_VENDOR_SPEC, 0, 0, 64,
                     0x03, 0x04, 0x31, 0xc6, 0, 1, 0, 0, 0, 1};
    case USB_DT_CONFIG:  // one interface, with no endpoint of its own
        return Bytes{USB_DT_CONFIG_SIZE, USB_DT_CONFIG, USB_DT_CONFIG_SIZE + USB_DT_INTERFACE_SIZE,
                     0, 1, 1, 0, USB_CONFIG_ATT_ONE, 0,
                     USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, 0, 0, 0, USB_CLASS_VENDOR_SPEC,
                     0, 0, 0};
    default:
        return std::nullopt;
    }
    // clang-format on
}

ControlReply answer_standard(const ControlRequest& request) {
    switch (request.request) {
    case USB_REQ_GET_DESCRIPTOR:
        return descriptor(request.value >> 8U);
    case USB_REQ_SET_CONFIGURATION:
        return Bytes{};
    default:
        return std::nullopt;
    }
}

}  // namespace

ControlReply TinyUsb::answer(const ControlRequest& request) {
    if (!request.is_vendor_specific) {
        return answer_standard(request);
    }
    switch (request.request) {
    case get_functions: {
        const auto functions = le_bytes<4>(I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL);
        return Bytes(functions.begin(), functions.end());
    }
    case set_delay:
        return Bytes{};
    case get_status:
        return Bytes{acknowledged_ ? ack : nack};
    default:
        return pass_message(request);
    }
}

/// The emulator takes a whole transaction at once: a write, a read, or one and then the other.
ControlReply TinyUsb::pass_message(const ControlRequest& request) {
    const bool is_first = has_any(request.request, first_message);
    if ((request.request & ~(first_message | last_message)) != message ||
        (!request.to_host && !is_first)) {
        return std::nullopt;
    }
    if (is_first) {
        written_ = request.data;
        acknowledged_ = true;
    }
    Bytes reply(request.to_host ? request.length : 0);
    if (request.to_host || has_any(request.request, last_message)) {
        acknowledged_ = chip_.transfer(static_cast<std::uint8_t>(request.index), written_, reply);
        written_.clear();
    }
    return reply;
}

}  // namespace cellkeeper::vm
