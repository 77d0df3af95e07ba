#include "sim/checksums.hpp"

#include <array>

#include "sim/bytes.hpp"

namespace cellkeeper::sim {
namespace {

/// What is left of each byte, times x^8, after the division.
constexpr auto crc8_steps = [] {
    std::array<std::uint8_t, 256> steps{};
    for (unsigned byte = 0; byte < steps.size(); ++byte) {
        unsigned rest = byte << 8;
        for (unsigned shift = 8; shift-- > 0;) {
            rest ^= bit_if((rest & (0x100U << shift)) != 0, 0x107U << shift);
        }
        steps[byte] = static_cast<std::uint8_t>(rest);
    }
    return steps;
}();

constexpr auto crc16_steps = [] {
    std::array<std::uint16_t, 256> steps{};
    for (unsigned byte = 0; byte < steps.size(); ++byte) {
        unsigned rest = byte;
        for (int bit = 0; bit < 8; ++bit) {
            rest = (rest >> 1) ^ bit_if((rest & 1) != 0, 0xA001);
        }
        steps[byte] = static_cast<std::uint16_t>(rest);
    }
    return steps;
}();

}  // namespace

std::uint8_t crc8_of(std::span<const std::uint8_t> bytes, std::uint8_t so_far) {
    for (const std::uint8_t byte : bytes) {
        so_far = crc8_of(byte, so_far);
    }
    return so_far;
}

std::uint8_t crc8_of(std::uint8_t byte, std::uint8_t so_far) {
    return crc8_steps[so_far ^ byte];
}

std::uint16_t crc16_of(std::span<const std::uint8_t> bytes, std::uint16_t seed) {
    unsigned crc = seed;
    for (const std::uint8_t byte : bytes) {
        crc = (crc >> 8) ^ crc16_steps[(crc ^ byte) & 0xFF];
    }
    return static_cast<std::uint16_t>(crc);
}

void append_frame(std::vector<std::uint8_t>& line, std::span<const std::uint8_t> header,
                  std::span<const std::uint8_t> data, std::uint16_t seed) {
    const std::uint16_t crc = crc16_of(data, crc16_of(header, seed));
    line.insert(line.end(), header.begin(), header.end());
    line.insert(line.end(), data.begin(), data.end());
    line.insert(line.end(), {byte_of(crc, 0), byte_of(crc, 1)});
}

}  // namespace cellkeeper::sim
