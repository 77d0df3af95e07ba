#pragma once

#include <variant>

#include "transport/i2c_bus.hpp"
#include "transport/serial_port.hpp"

namespace cellkeeper {

enum class Medium { i2c, uart };

/// A reference to the way to a chip, of either kind. Asking for the wrong one is a bug.
class ChipBus {
public:
    ChipBus(I2cBus& bus) : seam_(&bus) {}
    ChipBus(SerialPort& port) : seam_(&port) {}

    [[nodiscard]] Medium medium() const {
        return std::holds_alternative<I2cBus*>(seam_) ? Medium::i2c : Medium::uart;
    }
    [[nodiscard]] I2cBus& i2c() const { return *std::get<I2cBus*>(seam_); }
    [[nodiscard]] SerialPort& uart() const { return *std::get<SerialPort*>(seam_); }

private:
    std::variant<I2cBus*, SerialPort*> seam_;
};

/// What can stand in for a bus of either kind.
class EitherBus : public I2cBus, public SerialPort {
public:
    [[nodiscard]] ChipBus as(Medium medium) {
        return medium == Medium::i2c ? ChipBus(static_cast<I2cBus&>(*this))
                                     : ChipBus(static_cast<SerialPort&>(*this));
    }
};

}  // namespace cellkeeper
