#include "usb_serial.hpp"

#include <linux/usb/cdc.h>
#include <linux/usb/ch9.h>

#include "transport/bytes.hpp"

namespace cellkeeper::vm {
namespace {

constexpr std::uint8_t data_endpoint = 1;
constexpr std::uint8_t news_endpoint = 2;
constexpr unsigned dtr_bit = 1;

ControlReply serial_descriptor(unsigned type) {
    // clang-format off
    switch (type) {
    case USB_DT_DEVICE:  // USB 1.1, 64-byte packets, 0525:a4a7, no strings, one configuration
        return Bytes{USB_DT_DEVICE_SIZE, USB_DT_DEVICE, 0x10, 0x01, USB_CLASS_COMM, 0, 0, 64,
                     0x25, 0x05, 0xa7, 0xa4, 0, 1, 0, 0, 0, 1};
    case USB_DT_CONFIG:  // 62 bytes: an interface for control, and one for data
        return Bytes{USB_DT_CONFIG_SIZE, USB_DT_CONFIG, 62, 0, 2, 1, 0, USB_CONFIG_ATT_ONE, 0,
                     USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, 0, 0, 1, USB_CLASS_COMM,
                     USB_CDC_SUBCLASS_ACM, USB_CDC_PROTO_NONE, 0,
                     5, USB_DT_CS_INTERFACE, USB_CDC_HEADER_TYPE, 0x10, 0x01,
                     4, USB_DT_CS_INTERFACE, USB_CDC_ACM_TYPE, USB_CDC_CAP_LINE,
                     5, USB_DT_CS_INTERFACE, USB_CDC_UNION_TYPE, 0, 1,
                     USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, USB_DIR_IN | news_endpoint,
                     USB_ENDPOINT_XFER_INT, 16, 0, 255,
                     USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, 1, 0, 2, USB_CLASS_CDC_DATA, 0, 0, 0,
                     USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, data_endpoint,
                     USB_ENDPOINT_XFER_BULK, 64, 0, 0,
                     USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, USB_DIR_IN | data_endpoint,
                     USB_ENDPOINT_XFER_BULK, 64, 0, 0};
    default:
        return std::nullopt;
    }
    // clang-format on
}

}  // namespace

ControlReply UsbSerial::answer(const ControlRequest& request) {
    switch (request.request) {
    case USB_REQ_GET_DESCRIPTOR:
        return serial_descriptor(request.value >> 8U);
    case USB_REQ_SET_CONFIGURATION:
        return Bytes{};
    case USB_CDC_REQ_SET_LINE_CODING:
        baud_ = static_cast<unsigned>(le_i32(request.data));
        return Bytes{};
    case USB_CDC_REQ_SET_CONTROL_LINE_STATE:
        chain_.set_wake_pin(!has_any(request.value, dtr_bit));  // the pin is low while asserted
        return Bytes{};
    default:
        return std::nullopt;
    }
}

Bytes UsbSerial::give(unsigned endpoint, std::size_t most) {
    Bytes data(endpoint == data_endpoint ? most : 0);
    data.resize(chain_.speak(data));
    return data;
}

}  // namespace cellkeeper::vm
