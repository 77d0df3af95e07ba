#include "chips/gauge/window_link.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

namespace cellkeeper::gauge {
namespace {

constexpr std::uint8_t window_start = 0x3E;
constexpr std::uint8_t window_checksum = 0x60;   // the length follows
constexpr std::size_t window_framing_bytes = 4;  // the length counts the echo, checksum and itself

std::uint8_t checksum_of(std::uint16_t code, ByteView data) {
    const unsigned sum = std::accumulate(data.begin(), data.end(), (code & 0xFFU) + (code >> 8U));
    return static_cast<std::uint8_t>(~sum);
}

}  // namespace

/// The thermistor may have failed, so capacities that agree with the charge count as well.
bool WindowLink::reads_like_a_gauge() {
    const unsigned stack_mv = read(word::voltage);
    const unsigned percent = read(word::charge_percent);
    if (stack_mv < 1500 || stack_mv > 10'000 || percent > 100) {
        return false;
    }
    const double kelvin = read(word::temperature) / 10.0;
    if (kelvin > 230 && kelvin < 360) {
        return true;
    }
    const double full = read(word::full_capacity);
    return std::abs(read(word::remaining_capacity) - full * percent / 100) < full / 50;
}

std::vector<double> WindowLink::read_cell_voltages_v(std::size_t count) {
    const Block block = read(query::cell_voltages);
    std::vector<double> voltages_v(count);
    for (std::size_t cell = 0; cell < count; ++cell) {
        voltages_v[cell] = le_u16(block, 2 * cell) / 1000.0;
    }
    return voltages_v;
}

void WindowLink::write_flash(std::uint16_t address, ByteView data) {
    write_window(address, data);
    bus().write(this->address(),
                std::array{window_checksum, checksum_of(address, data),
                           static_cast<std::uint8_t>(data.size() + window_framing_bytes)});
}

std::uint16_t WindowLink::fetch_word(std::uint8_t code) {
    std::array<std::uint8_t, 2> bytes{};
    bus().read(address(), code, bytes);
    return le_u16(bytes);
}

std::optional<Block> WindowLink::fetch_reply(const Query& query) {
    std::array<std::uint8_t, max_block_bytes + window_framing_bytes> window{};
    const std::size_t limit = bus().max_payload_bytes();
    for (std::size_t done = 0; done < window.size(); done += limit) {
        bus().read(address(), static_cast<std::uint8_t>(window_start + done),
                   std::span(window).subspan(done, std::min(limit, window.size() - done)));
    }
    if (le_u16(window) != query.code) {
        return std::nullopt;
    }
    const std::size_t length = window.back();
    if (length < window_framing_bytes || length > window.size()) {
        throw corrupt("wrong length in the reply");
    }
    const auto payload = ByteView(window).subspan(2, length - window_framing_bytes);
    if (window[window_checksum - window_start] != checksum_of(query.code, payload)) {
        throw corrupt("wrong checksum in the reply");
    }
    return Block(payload.begin(), payload.end());
}

void WindowLink::write_window(std::uint16_t code, ByteView data) {
    const auto [low, high] = le_bytes<2>(code);
    std::vector frame{window_start, low, high};
    std::ranges::copy(data, std::back_inserter(frame));
    bus().write(address(), frame);
}

}  // namespace cellkeeper::gauge
