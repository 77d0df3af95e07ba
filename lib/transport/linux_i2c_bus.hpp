#pragma once

#include <optional>
#include <string>
#include <utility>

#include "core/file_descriptor.hpp"
#include "transport/i2c_bus.hpp"
#include "transport/node_lock.hpp"

namespace cellkeeper {

/// An i2c-dev node. It is opened on first use and again after it has been replaced, so an adapter
/// may come and go. One thread at a time.
class LinuxI2cBus final : public I2cBus {
public:
    explicit LinuxI2cBus(std::string path, Ownership ownership = Ownership::exclusive)
        : path_(std::move(path)), ownership_(ownership) {}

    /// Opens and locks the node now, without a transfer. Throws DeviceError.
    void open();

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override;
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override;
    [[nodiscard]] std::size_t max_payload_bytes() override;

private:
    void select(std::uint8_t address);
    void require(int result, std::size_t expected, std::uint8_t address);

    std::string path_;
    Ownership ownership_;
    FileDescriptor node_;
    NodeLock lock_;
    std::string adapter_name_;
    bool smbus_only_ = false;
    std::optional<std::uint8_t> selected_;
};

}  // namespace cellkeeper
