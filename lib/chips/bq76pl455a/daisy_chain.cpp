#include "chips/bq76pl455a/daisy_chain.hpp"

#include <algorithm>

#include "chips/bq76pl455a/registers.hpp"
#include "chips/chain/layout.hpp"

namespace cellkeeper::bq76pl455a {
namespace {

/// COMM_CLEAR is 10 to 15 bit times. Of the rates that give that, a CP2102 has only this one.
constexpr LineRules line{.baud = 250'000, .clear_baud = 153'600, .crc_seed = 0};
constexpr unsigned comm_reset_baud = 38'400;
constexpr Duration wake_pulse = 2ms;
/// Waking waits for each board's supply to rise, which TI leaves open.
constexpr Duration least_wake_time = 110ms;
constexpr double usual_wake_time_s = 0.005;

constexpr std::uint8_t with_reply = 0x80;
constexpr std::uint8_t without_reply = 0x90;
constexpr std::uint8_t to_all = 0x60;
constexpr std::size_t size_code_of_eight = 7;

Bytes frame_of(std::uint8_t kind, Recipient recipient, std::uint16_t reg, ByteView data) {
    Bytes frame{static_cast<std::uint8_t>((recipient ? kind : kind | to_all) +
                                          std::min(data.size(), size_code_of_eight))};
    if (recipient) {
        frame.push_back(static_cast<std::uint8_t>(*recipient));
    }
    frame.push_back(static_cast<std::uint8_t>(reg));
    std::ranges::copy(data, std::back_inserter(frame));
    return frame;
}

Bytes paths_of(std::size_t chip, std::size_t count) {
    return be_bytes(2, comconfig::baud_250k |
                           (chip == 0 ? comconfig::uart_tx : comconfig::tx_downward) |
                           (chip + 1 < count ? comconfig::rx_from_above : 0U));
}

}  // namespace

DaisyChain::DaisyChain(SerialPort& port, Clock& clock, std::size_t chip_count,
                       std::optional<double> wake_time_s)
    : Chain(port, clock, line, chip_count, reg::aux0_uv),
      wake_time_(from_seconds(wake_time_s.value_or(usual_wake_time_s))) {}

std::vector<Bytes> DaisyChain::sample(const std::vector<std::size_t>& sizes) {
    std::vector<ExpectedReply> expected;
    expected.reserve(sizes.size());
    for (const std::size_t size : sizes) {
        expected.push_back(reply_of(0, reg::cmd, size));
    }
    const Bytes data{static_cast<std::uint8_t>(cmd_sample | (chip_count() - 1))};
    return ask_all(frame_of(with_reply, every_chip, reg::cmd, data), std::move(expected));
}

Bytes DaisyChain::write_frame(Recipient recipient, std::uint16_t reg, ByteView data) const {
    return frame_of(without_reply, recipient, reg, data);
}

Bytes DaisyChain::read_frame(Recipient recipient, std::uint16_t reg, std::size_t size) const {
    const auto last = static_cast<std::uint8_t>(size - 1);
    const auto top = static_cast<std::uint8_t>(chip_count() - 1);
    return frame_of(with_reply, recipient, reg, recipient ? Bytes{last} : Bytes{top, last});
}

ExpectedReply DaisyChain::reply_of(std::size_t /*chip*/, std::uint16_t /*reg*/,
                                   std::size_t size) const {
    return {{static_cast<std::uint8_t>(size - 1)}, size};
}

void DaisyChain::reset_and_address(std::size_t count) {
    // The pulse may do nothing to a chain that is awake, and each reset loads the EEPROM's rate.
    const Duration wake_time = least_wake_time + wake_time_ * static_cast<int>(count);
    link().pulse_wake_pin(wake_pulse);
    clock().sleep_for(wake_time);
    link().ping(comm_reset_baud);
    write(every_chip, reg::dev_ctrl, Bytes{dev_ctrl_soft_reset});
    clock().sleep_for(wake_time);
    link().ping(comm_reset_baud);

    // Mask the checksum fault first, since writing any other setting would raise it for good.
    write(every_chip, reg::mask_dev, be_bytes(2, fault_dev_user_checksum));
    write(every_chip, reg::comconfig,
          be_bytes(2, comconfig::baud_250k | comconfig::uart_tx | comconfig::rx_from_above |
                          comconfig::tx_downward));
    write(every_chip, reg::devconfig, Bytes{devconfig_auto_address});
    write(every_chip, reg::dev_ctrl, Bytes{dev_ctrl_auto_address});
    // A chip beyond the top would otherwise keep the base's address, and bleed along with it.
    for (std::size_t chip = 0; chip < max_chips_in_chain; ++chip) {
        write(every_chip, reg::addr, Bytes{static_cast<std::uint8_t>(chip)});
    }
    write(every_chip, reg::cto, Bytes{cto_shutdown_after_1_h | cto_fault_after_5_s});
    for (std::size_t chip = count; chip-- > 0;) {
        write(chip, reg::comconfig, paths_of(chip, count));
    }
}

/// Replies do not name their sender, and four zeros would pass for the base's address.
bool DaisyChain::is_in_place(std::size_t chip, std::size_t count) {
    return try_read(chip, reg::addr, 1) == Bytes{static_cast<std::uint8_t>(chip)} &&
           try_read(chip, reg::comconfig, 2) == paths_of(chip, count);
}

std::string_view DaisyChain::silence_advice() const {
    return "check the base chip's supply, that RX and TX are crossed, and `chip`. Once it has shut "
           "down, only its WAKEUP pin wakes it: wire that, and set `wake`";
}

}  // namespace cellkeeper::bq76pl455a
