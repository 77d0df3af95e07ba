#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/device_error.hpp"
#include "transport/frame_link.hpp"

namespace cellkeeper {

/// A chip's index from 0 at the base, which is also its address; or all of them.
using Recipient = std::optional<std::size_t>;
inline constexpr Recipient every_chip;

/// What some registers of each chip are to hold.
struct ChainSetting {
    std::string_view name;
    std::uint16_t reg = 0;
    std::vector<Bytes> values;  ///< one for each chip
};

/// The registers of a daisy chain. A family supplies its frames and its way of waking.
class Chain {
public:
    /// The 31 registers from `marker_reg` on are ones that a read does nothing to.
    Chain(SerialPort& port, Clock& clock, LineRules rules, std::size_t chip_count,
          std::uint16_t marker_reg)
        : link_(port, clock, rules),
          clock_(clock),
          chip_count_(chip_count),
          marker_reg_(marker_reg) {}
    virtual ~Chain() = default;

    /// Resets all chips, which stops their bleeders, and gives them addresses. False unless the
    /// expected number then answer.
    [[nodiscard]] bool wake() { return wake_as(chip_count_); }

    /// Finds how many chips answer, up to `most`, by waking them over and over.
    std::size_t count_chips(std::size_t most);

    /// Whether the chips still have the addresses that wake() gave them, perhaps in another
    /// process.
    [[nodiscard]] bool is_awake();

    void forget_rate() { link_.forget_rate(); }
    void clear_line() { link_.clear_line(); }
    void write(Recipient recipient, std::uint16_t reg, ByteView data);
    Bytes read(std::size_t chip, std::uint16_t reg, std::size_t size);
    /// From the base up.
    std::vector<Bytes> read_all(std::uint16_t reg, std::size_t size);

    [[nodiscard]] bool holds(const ChainSetting& setting);
    /// Writes what differs, and reads it back (S8).
    void apply(const ChainSetting& setting);

    /// The error for a chain of which only so many chips answer.
    [[nodiscard]] DeviceError cut_short(std::size_t answering) const;

    [[nodiscard]] std::size_t chip_count() const { return chip_count_; }
    [[nodiscard]] ErrorCounts error_counts() const { return link_.error_counts(); }

protected:
    /// `expected` and the result are from the base up, though the top chip answers first.
    std::vector<Bytes> ask_all(const Bytes& frame, std::vector<ExpectedReply> expected);
    /// Empty if the chip does not answer at the first try.
    Bytes try_read(std::size_t chip, std::uint16_t reg, std::size_t size);

    FrameLink& link() { return link_; }
    Clock& clock() { return clock_; }

private:
    [[nodiscard]] virtual Bytes write_frame(Recipient recipient, std::uint16_t reg,
                                            ByteView data) const = 0;
    [[nodiscard]] virtual Bytes read_frame(Recipient recipient, std::uint16_t reg,
                                           std::size_t size) const = 0;
    [[nodiscard]] virtual ExpectedReply reply_of(std::size_t chip, std::uint16_t reg,
                                                 std::size_t size) const = 0;

    virtual void reset_and_address(std::size_t count) = 0;
    /// Whether this chip has its address and its place in a chain of that length.
    [[nodiscard]] virtual bool is_in_place(std::size_t chip, std::size_t count) = 0;
    /// What to check when no chip answers.
    [[nodiscard]] virtual std::string_view silence_advice() const = 0;

    void await_late_replies();
    [[nodiscard]] bool answers(std::size_t chip, std::size_t count);
    [[nodiscard]] bool wake_as(std::size_t count);
    [[nodiscard]] std::size_t chips_in_place(std::size_t count);

    FrameLink link_;
    Clock& clock_;
    std::size_t chip_count_;
    std::uint16_t marker_reg_;
    std::size_t markers_sent_ = 0;
    unsigned written_off_ = 0;  ///< of the link's unanswered tries
};

}  // namespace cellkeeper
