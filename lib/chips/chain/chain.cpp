#include "chips/chain/chain.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

constexpr std::size_t max_write_size = 8;

}  // namespace

std::size_t Chain::count_chips(std::size_t most) {
    std::size_t least = 0;
    while (least < most) {
        const std::size_t tried = least == 0 ? 1 : (least + most + 1) / 2;
        if (wake_as(tried)) {
            least = tried;
        } else {
            most = tried - 1;
        }
    }
    return least;
}

bool Chain::is_awake() {
    return answers(chip_count_ - 1, chip_count_) && chips_in_place(chip_count_) == chip_count_;
}

void Chain::write(Recipient recipient, std::uint16_t reg, ByteView data) {
    for (std::size_t done = 0; done < data.size(); done += max_write_size) {
        link_.send(write_frame(recipient, static_cast<std::uint16_t>(reg + done),
                               data.subspan(done, std::min(max_write_size, data.size() - done))));
    }
}

Bytes Chain::read(std::size_t chip, std::uint16_t reg, std::size_t size) {
    await_late_replies();
    return link_.ask(read_frame(chip, reg, size), {reply_of(chip, reg, size)}).front();
}

std::vector<Bytes> Chain::read_all(std::uint16_t reg, std::size_t size) {
    std::vector<ExpectedReply> expected;
    expected.reserve(chip_count_);
    for (std::size_t chip = 0; chip < chip_count_; ++chip) {
        expected.push_back(reply_of(chip, reg, size));
    }
    // A lone chip is asked by its address, as it has been on real benches.
    return ask_all(read_frame(chip_count_ == 1 ? Recipient(0) : every_chip, reg, size),
                   std::move(expected));
}

/// Stray zeros can pass for a reply, and a no costs a reset, so it is checked.
bool Chain::holds(const ChainSetting& setting) {
    for (unsigned attempt = 0; attempt < FrameLink::max_attempts; ++attempt) {
        if (read_all(setting.reg, setting.values.front().size()) == setting.values) {
            return true;
        }
    }
    return false;
}

void Chain::apply(const ChainSetting& setting) {
    const auto& [name, reg, values] = setting;
    for (unsigned attempt = 0;; ++attempt) {
        const std::vector<Bytes> found = read_all(reg, values.front().size());
        if (found == values) {
            return;
        }
        if (attempt == FrameLink::max_attempts) {
            throw DeviceError(
                DeviceFault::corrupt,
                fmt::format("{} does not read back as written: check the wiring", name));
        }
        if (std::ranges::count(values, values.front()) == std::ssize(values)) {
            write(every_chip, reg, values.front());
            continue;
        }
        for (std::size_t chip = 0; chip < chip_count_; ++chip) {
            if (found[chip] != values[chip]) {
                write(chip, reg, values[chip]);
            }
        }
    }
}

DeviceError Chain::cut_short(std::size_t answering) const {
    if (answering == 0) {
        return {DeviceFault::no_answer,
                fmt::format("no answer from the chain: {}", silence_advice())};
    }
    return {DeviceFault::chain_broken,
            fmt::format("the chain ends after chip {} of {}: check the cable to chip {}, its "
                        "supply, and `cells` and `chips`",
                        answering, chip_count_, answering + 1),
            {.chip = answering}};
}

std::vector<Bytes> Chain::ask_all(const Bytes& frame, std::vector<ExpectedReply> expected) {
    std::ranges::reverse(expected);
    try {
        await_late_replies();
        // The rest of a late answer would shift each chip's reply to another chip's place.
        std::vector<Bytes> replies = link_.ask(frame, expected, [&] {
            if (expected.size() > 1) {
                await_late_replies();
            }
        });
        std::ranges::reverse(replies);
        return replies;
    } catch (const DeviceError& error) {
        if (error.fault() == DeviceFault::no_answer || error.fault() == DeviceFault::corrupt) {
            if (const std::size_t answering = chips_in_place(chip_count_);
                answering < chip_count_) {
                throw cut_short(answering);
            }
        }
        throw;
    }
}

Bytes Chain::try_read(std::size_t chip, std::uint16_t reg, std::size_t size) {
    const auto replies = link_.try_ask(read_frame(chip, reg, size), {reply_of(chip, reg, size)});
    return replies.empty() ? Bytes() : replies.front();
}

/// Replies have no serial number, so a late one could pass for the answer to a later question. But
/// they keep their order: once a reply of a size all of its own is in, no older one can follow.
void Chain::await_late_replies() {
    constexpr std::size_t marker_sizes = 15;
    if (link_.unanswered() != written_off_) {
        const std::size_t size = 3 + 2 * (markers_sent_++ % marker_sizes);
        link_.ask(read_frame(0, marker_reg_, size), {reply_of(0, marker_reg_, size)});
        written_off_ = link_.unanswered();
    }
}

bool Chain::answers(std::size_t chip, std::size_t count) {
    for (unsigned attempt = 1; !is_in_place(chip, count); ++attempt) {
        if (attempt == FrameLink::max_attempts) {
            return false;
        }
        clear_line();
    }
    return true;
}

bool Chain::wake_as(std::size_t count) {
    reset_and_address(count);
    return chips_in_place(count) == count;
}

/// Counts from the base.
std::size_t Chain::chips_in_place(std::size_t count) {
    std::size_t chip = 0;
    while (chip < count && answers(chip, count)) {
        ++chip;
    }
    return chip;
}

}  // namespace cellkeeper
