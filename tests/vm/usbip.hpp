#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "core/file_descriptor.hpp"

namespace cellkeeper::vm {

using Bytes = std::vector<std::uint8_t>;

/// A transfer on a USB device's endpoint 0.
struct ControlRequest {
    bool is_vendor_specific = false;
    bool to_host = false;
    unsigned request = 0;
    unsigned value = 0;
    unsigned index = 0;
    std::size_t length = 0;
    Bytes data;  ///< from the host
};

/// The data for the host, or nothing to stall the endpoint.
using ControlReply = std::optional<Bytes>;

class UsbDevice {
public:
    virtual ~UsbDevice() = default;

    virtual ControlReply answer(const ControlRequest& request) = 0;

    /// On the other endpoints. Giving nothing leaves the host waiting.
    virtual void take(const Bytes& /*data*/) {}
    virtual Bytes give(unsigned /*endpoint*/, std::size_t /*most*/) { return {}; }
};

/// A port of the kernel's virtual USB host, vhci-hcd, with this process plugged into it as a
/// full-speed device. The two speak USB/IP over a socket pair.
class UsbIpPort {
public:
    explicit UsbIpPort(unsigned port);

    /// Answers the next request, if one comes in time.
    void serve(int timeout_ms, UsbDevice& device);

private:
    struct Read {
        std::uint32_t sequence = 0;
        unsigned endpoint = 0;
        std::size_t length = 0;
    };

    void serve_control(std::span<const std::uint8_t> header, UsbDevice& device);
    void serve_data(std::span<const std::uint8_t> header, UsbDevice& device);
    void receive(std::span<std::uint8_t> bytes);
    void reply(std::uint32_t command, std::uint32_t sequence, int status, std::size_t length,
               const Bytes& data);

    FileDescriptor socket_;
    std::deque<Read> waiting_;
};

}  // namespace cellkeeper::vm
