#include "sim/i2c_target.hpp"

#include <utility>

#include "sim/checksums.hpp"

namespace cellkeeper::sim {

bool I2cTarget::transfer(Framing framing, std::uint8_t address,
                         std::span<const std::uint8_t> written, std::span<std::uint8_t> reply) {
    if (address != framing.address) {
        return false;
    }
    crc_ = 0;
    if (!written.empty()) {
        pointer_ = written.front();
        add_to_crc(address * 2U);
        add_to_crc(pointer_);
        if (!receive(framing.crc, written.subspan(1))) {
            return false;
        }
    }
    if (!reply.empty()) {
        if (!framing.read_crc_covers_register) {
            crc_ = 0;
        }
        add_to_crc(address * 2U + 1);
        send(framing.crc, reply);
    }
    return true;
}

bool I2cTarget::receive(bool with_crc, std::span<const std::uint8_t> data) {
    for (std::size_t at = 0; at < data.size(); ++at) {
        const std::uint8_t value = data[at];
        if (with_crc) {
            if (++at == data.size()) {
                log_.record("write without a CRC", pointer_);
                return true;  // There is no byte left to refuse.
            }
            add_to_crc(value);
            if (data[at] != std::exchange(crc_, 0)) {
                log_.record("bad write CRC", pointer_);
                return false;
            }
        }
        registers_.write(pointer_++, value);
    }
    return true;
}

void I2cTarget::send(bool with_crc, std::span<std::uint8_t> reply) {
    registers_.begin_read(pointer_);
    for (std::size_t at = 0; at < reply.size(); ++at) {
        if (with_crc && at % 2 == 1) {
            add_to_crc(reply[at - 1]);
            reply[at] = std::exchange(crc_, 0);
        } else {
            reply[at] = registers_.read(pointer_++);
        }
    }
}

void I2cTarget::add_to_crc(unsigned byte) {
    crc_ = crc8_of(static_cast<std::uint8_t>(byte), crc_);
}

}  // namespace cellkeeper::sim
