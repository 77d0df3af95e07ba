#pragma once

#include "sim/chain_emulator.hpp"
#include "usbip.hpp"

namespace cellkeeper::vm {

/// A serial adapter for the kernel's cdc-acm driver, with a chain on it and DTR on the wake pin.
class UsbSerial final : public UsbDevice {
public:
    explicit UsbSerial(sim::ChainEmulator& chain) : chain_(chain) {}

    ControlReply answer(const ControlRequest& request) override;
    void take(const Bytes& data) override { chain_.hear(data, baud_); }
    Bytes give(unsigned endpoint, std::size_t most) override;

private:
    sim::ChainEmulator& chain_;
    unsigned baud_ = 9600;
};

}  // namespace cellkeeper::vm
