#include "chips/bq79616/daisy_chain.hpp"

#include <algorithm>

#include "chips/bq79616/registers.hpp"

namespace cellkeeper::bq79616 {
namespace {

constexpr LineRules line{.baud = 1'000'000, .clear_baud = 500'000, .crc_seed = 0xFFFF};
constexpr unsigned wake_baud = 4000;
constexpr double usual_wake_time_s = 0.0116;
constexpr Duration sync_read_patience = 20ms;

constexpr std::uint8_t read_one = 0x80;
constexpr std::uint8_t write_one = 0x90;
constexpr std::uint8_t to_all = 0x40;

Bytes frame_of(std::size_t kind, Recipient recipient, std::uint16_t reg, ByteView data) {
    Bytes frame{static_cast<std::uint8_t>(recipient ? kind : kind | to_all)};
    if (recipient) {
        frame.push_back(static_cast<std::uint8_t>(*recipient));
    }
    std::ranges::copy(be_bytes(2, reg), std::back_inserter(frame));
    std::ranges::copy(data, std::back_inserter(frame));
    return frame;
}

std::uint8_t role_of(std::size_t chip, std::size_t count) {
    return static_cast<std::uint8_t>((chip > 0 ? comm_ctrl_stack : 0) |
                                     (chip + 1 == count ? comm_ctrl_top : 0));
}

}  // namespace

DaisyChain::DaisyChain(SerialPort& port, Clock& clock, std::size_t chip_count,
                       std::optional<double> wake_time_s)
    : Chain(port, clock, line, chip_count, reg::dev_conf),
      wake_time_(from_seconds(wake_time_s.value_or(usual_wake_time_s))) {}

Bytes DaisyChain::write_frame(Recipient recipient, std::uint16_t reg, ByteView data) const {
    return frame_of(write_one + data.size() - 1, recipient, reg, data);
}

Bytes DaisyChain::read_frame(Recipient recipient, std::uint16_t reg, std::size_t size) const {
    return frame_of(read_one, recipient, reg, Bytes{static_cast<std::uint8_t>(size - 1)});
}

ExpectedReply DaisyChain::reply_of(std::size_t chip, std::uint16_t reg, std::size_t size) const {
    return {frame_of(size - 1, chip, reg, {}), size};
}

void DaisyChain::reset_and_address(std::size_t count) {
    // TI's sample pings twice. Chips beyond `count` wake too, and pass nothing back.
    for (int ping = 0; ping < 2; ++ping) {
        link().ping(wake_baud);
        clock().sleep_for(wake_time_ * static_cast<int>(count));
    }
    for (std::uint16_t sync = reg::first_sync; sync <= reg::last_sync; ++sync) {
        write(every_chip, sync, Bytes{0});
    }
    // An awake chain that nobody talks to would drain the pack.
    write(every_chip, reg::comm_timeout_conf, Bytes{shutdown_after::ten_seconds});

    write(every_chip, reg::control1, Bytes{control1_addr_wr});
    for (std::size_t chip = 0; chip < count; ++chip) {
        write(every_chip, reg::dir0_addr, Bytes{static_cast<std::uint8_t>(chip)});
    }
    write(every_chip, reg::comm_ctrl, Bytes{comm_ctrl_stack});
    write(0, reg::comm_ctrl, Bytes{role_of(0, count)});
    if (count > 1) {
        write(count - 1, reg::comm_ctrl, Bytes{role_of(count - 1, count)});
    }

    for (std::uint16_t sync = reg::first_sync; sync <= reg::last_sync; ++sync) {
        std::vector<ExpectedReply> replies;
        for (std::size_t chip = count; chip-- > 0;) {
            replies.push_back(reply_of(chip, sync, 1));
        }
        link().try_ask(read_frame(every_chip, sync, 1), replies, sync_read_patience);
    }
}

bool DaisyChain::is_in_place(std::size_t chip, std::size_t count) {
    const Bytes found = try_read(chip, reg::dir0_addr, reg::comm_ctrl - reg::dir0_addr + 1);
    return !found.empty() && found.front() == chip && found.back() == role_of(chip, count);
}

std::string_view DaisyChain::silence_advice() const {
    return "check the base chip's supply, that RX and TX are crossed, and `chip`";
}

}  // namespace cellkeeper::bq79616
