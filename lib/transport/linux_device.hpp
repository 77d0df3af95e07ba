#pragma once

#include <optional>
#include <string>

#include "transport/chip_bus.hpp"
#include "transport/linux_i2c_bus.hpp"
#include "transport/linux_serial_port.hpp"

namespace cellkeeper {

/// A device node of either medium. Nothing is touched until it is opened or used.
class LinuxDevice {
public:
    LinuxDevice(Medium medium, const std::string& path, const std::optional<WakeWiring>& wake,
                Ownership ownership = Ownership::exclusive);

    /// Opens and locks the node now, without a transfer. Throws DeviceError.
    void open();

    [[nodiscard]] ChipBus bus() { return i2c_ ? ChipBus(*i2c_) : ChipBus(*uart_); }

private:
    std::optional<LinuxI2cBus> i2c_;
    std::optional<LinuxSerialPort> uart_;
};

}  // namespace cellkeeper
