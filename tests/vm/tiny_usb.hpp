#pragma once

#include "sim/i2c_emulator.hpp"
#include "usbip.hpp"

namespace cellkeeper::vm {

/// The USB device that the kernel's i2c-tiny-usb driver expects, with one chip on its I2C bus.
class TinyUsb final : public UsbDevice {
public:
    explicit TinyUsb(sim::I2cEmulator& chip) : chip_(chip) {}

    ControlReply answer(const ControlRequest& request) override;

private:
    ControlReply pass_message(const ControlRequest& request);

    sim::I2cEmulator& chip_;
    Bytes written_;  ///< waiting for the read that follows a repeated START
    bool acknowledged_ = true;
};

}  // namespace cellkeeper::vm
