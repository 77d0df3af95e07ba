#include "transport/linux_i2c_bus.hpp"

#include <array>
#include <cerrno>
#include <fstream>

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

extern "C" {
#include <i2c/smbus.h>
}

#include "transport/i2c_errors.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t max_message_bytes = 255;

i2c_msg message(std::uint8_t address, std::uint16_t flags, std::span<const std::uint8_t> bytes) {
    return {.addr = address,
            .flags = flags,
            .len = static_cast<std::uint16_t>(bytes.size()),
            .buf = const_cast<std::uint8_t*>(bytes.data())};
}

/// Like libi2c's calls, it returns a count or a negative errno.
int transfer(const FileDescriptor& node, std::span<i2c_msg> messages) {
    i2c_rdwr_ioctl_data request{.msgs = messages.data(),
                                .nmsgs = static_cast<std::uint32_t>(messages.size())};
    const int result = ::ioctl(node.get(), I2C_RDWR, &request);
    return result < 0 ? -errno : result;
}

/// Empty if sysfs does not tell.
std::string adapter_name_of(const FileDescriptor& node) {
    std::string name;
    if (struct stat info{}; ::fstat(node.get(), &info) == 0 && S_ISCHR(info.st_mode)) {
        std::getline(std::ifstream(fmt::format("/sys/dev/char/{}:{}/name", major(info.st_rdev),
                                               minor(info.st_rdev))),
                     name);
    }
    return name;
}

}  // namespace

void LinuxI2cBus::open() {
    if (node_.is_open()) {
        return;
    }
    // O_NONBLOCK means nothing to i2c-dev, but a mistyped path to a tty must not hang us.
    FileDescriptor node(::open(path_.c_str(), O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK));
    if (!node.is_open()) {
        throw i2c_open_error(errno, path_);
    }
    NodeLock lock = ownership_ == Ownership::exclusive ? lock_node(node, path_) : nullptr;

    unsigned long functions = 0;
    if (::ioctl(node.get(), I2C_FUNCS, &functions) < 0) {
        const int error = errno;
        throw DeviceError(DeviceFault::unavailable,
                          fmt::format("{} is not an I2C bus: name a /dev/i2c-N node", path_),
                          {.device = path_, .error_number = error});
    }
    smbus_only_ = (functions & I2C_FUNC_I2C) == 0;
    if (smbus_only_ && (functions & I2C_FUNC_SMBUS_I2C_BLOCK) != I2C_FUNC_SMBUS_I2C_BLOCK) {
        throw DeviceError(DeviceFault::unavailable,
                          fmt::format("{} does neither plain I2C nor SMBus I2C block transfers: "
                                      "use another adapter, or i2c-gpio with a delay of 5 us",
                                      path_),
                          {.device = path_});
    }
    adapter_name_ = adapter_name_of(node);
    node_ = std::move(node);
    lock_ = std::move(lock);
    selected_.reset();
}

void LinuxI2cBus::write(std::uint8_t address, std::span<const std::uint8_t> bytes) {
    select(address);
    if (smbus_only_) {
        const auto data = bytes.subspan(1);
        require(i2c_smbus_write_i2c_block_data(node_.get(), bytes[0],
                                               static_cast<std::uint8_t>(data.size()), data.data()),
                0, address);
        return;
    }
    std::array messages{message(address, 0, bytes)};
    require(transfer(node_, messages), messages.size(), address);
}

void LinuxI2cBus::read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) {
    select(address);
    if (smbus_only_) {
        require(i2c_smbus_read_i2c_block_data(
                    node_.get(), reg, static_cast<std::uint8_t>(reply.size()), reply.data()),
                reply.size(), address);
        return;
    }
    std::array messages{message(address, 0, {&reg, 1}), message(address, I2C_M_RD, reply)};
    require(transfer(node_, messages), messages.size(), address);
}

std::size_t LinuxI2cBus::max_payload_bytes() {
    open();
    return smbus_only_ ? I2C_SMBUS_BLOCK_MAX : max_message_bytes;
}

/// Combined transfers carry their own address, but only I2C_SLAVE tells of a kernel driver.
void LinuxI2cBus::select(std::uint8_t address) {
    open();
    if (selected_ != address) {
        if (::ioctl(node_.get(), I2C_SLAVE, static_cast<unsigned long>(address)) < 0) {
            throw i2c_address_error(errno, path_, address);
        }
        selected_ = address;
    }
}

void LinuxI2cBus::require(int result, std::size_t expected, std::uint8_t address) {
    if (std::cmp_equal(result, expected)) {
        return;
    }
    if (!is_still_at(node_, path_)) {
        node_ = FileDescriptor();
        lock_.reset();
    }
    throw i2c_transfer_error(result < 0 ? -result : EIO, path_, address, adapter_name_);
}

}  // namespace cellkeeper
