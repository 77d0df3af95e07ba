#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/clock.hpp"
#include "core/device_error.hpp"
#include "transport/bytes.hpp"
#include "transport/error_counts.hpp"
#include "transport/i2c_bus.hpp"

namespace cellkeeper {

/// What the CRC of a reply's first byte covers, besides the read address and that byte.
enum class ReadCrc { covers_register, omits_register };

/// A chip's auto-incrementing registers, with or without TI's CRC after every data byte.
class RegisterLink {
public:
    static constexpr unsigned max_attempts = 4;
    static constexpr std::size_t max_block_bytes = 64;

    RegisterLink(I2cBus& bus, Clock& clock, std::uint8_t address, ReadCrc read_crc)
        : bus_(bus), clock_(clock), address_(address), read_crc_(read_crc) {}

    /// Learns the chip's framing by reads alone, of six registers from `reg` up.
    void detect_crc(std::uint8_t first_reg);
    [[nodiscard]] bool crc() const { return crc_; }

    /// Single attempts, for steps that must not be repeated alone.
    void read_once(std::uint8_t reg, std::span<std::uint8_t> data);
    void write_once(std::uint8_t reg, ByteView data);

    void read(std::uint8_t reg, std::span<std::uint8_t> data) {
        retry([&] { read_once(reg, data); });
    }

    template <std::size_t Size>
    std::array<std::uint8_t, Size> read(std::uint8_t reg) {
        std::array<std::uint8_t, Size> data{};
        read(reg, data);
        return data;
    }

    /// For a word that decides about a write. Unless a CRC vouches for the register as well as for
    /// its contents, only two equal reads can be believed.
    std::uint16_t read_confirmed_u16(std::uint8_t reg) { return read_confirmed(reg, 2); }
    std::uint8_t read_confirmed_u8(std::uint8_t reg) {
        return static_cast<std::uint8_t>(read_confirmed(reg, 1));
    }

    void write(std::uint8_t reg, ByteView data) {
        retry([&] { write_once(reg, data); });
    }

    /// Repeats a whole exchange from its first byte, since a failure leaves the chip's register
    /// pointer anywhere.
    template <typename Exchange>
    auto retry(const Exchange& exchange) -> decltype(exchange()) {
        const Instant began = clock_.now();
        for (unsigned attempt = 1;; ++attempt) {
            try {
                return exchange();
            } catch (const DeviceError& error) {
                if (!prepare_retry(error, attempt, began)) {
                    throw;
                }
            }
        }
    }

    [[nodiscard]] ErrorCounts error_counts() const { return errors_; }

private:
    /// Whether a reply has this family's CRC bytes or another's: all, or all but one.
    enum class Look { plain, framed, half_framed, foreign, half_foreign };

    std::uint16_t read_confirmed(std::uint8_t reg, std::size_t size);
    [[nodiscard]] Look look_of(std::uint8_t reg, ByteView frame) const;
    bool prepare_retry(const DeviceError& error, unsigned attempt, Instant began);
    void read_chunk_with_crc(std::uint8_t reg, std::span<std::uint8_t> data);
    [[nodiscard]] bool crc_matches(std::uint8_t reg, ByteView frame, std::size_t pair) const;
    [[nodiscard]] std::uint8_t first_crc(ReadCrc kind, std::uint8_t reg, std::uint8_t byte) const;
    [[nodiscard]] std::uint8_t write_address() const;

    I2cBus& bus_;
    Clock& clock_;
    std::uint8_t address_;
    ReadCrc read_crc_;
    bool crc_ = false;
    ErrorCounts errors_;
};

}  // namespace cellkeeper
