#include "transport/linux_device.hpp"

namespace cellkeeper {

LinuxDevice::LinuxDevice(Medium medium, const std::string& path,
                         const std::optional<WakeWiring>& wake, Ownership ownership) {
    if (medium == Medium::i2c) {
        i2c_.emplace(path, ownership);
    } else {
        uart_.emplace(path, wake, ownership);
    }
}

void LinuxDevice::open() {
    if (i2c_) {
        i2c_->open();
    } else {
        uart_->open();
    }
}

}  // namespace cellkeeper
