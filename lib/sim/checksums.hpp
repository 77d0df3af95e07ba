#pragma once

#include <cstdint>
#include <span>
#include <vector>

// The emulators' own, so that a slip in a driver's checksum cannot cancel out.
namespace cellkeeper::sim {

/// By x^8 + x^2 + x + 1: the monitors' CRC, and SMBus's packet error code.
std::uint8_t crc8_of(std::span<const std::uint8_t> bytes, std::uint8_t so_far = 0);
std::uint8_t crc8_of(std::uint8_t byte, std::uint8_t so_far);

/// By x^16 + x^15 + x^2 + 1, low bit first. It is 0 over a frame that ends with its CRC.
std::uint16_t crc16_of(std::span<const std::uint8_t> bytes, std::uint16_t seed);

/// Appends a header, the data and the CRC of both.
void append_frame(std::vector<std::uint8_t>& line, std::span<const std::uint8_t> header,
                  std::span<const std::uint8_t> data, std::uint16_t seed);

}  // namespace cellkeeper::sim
