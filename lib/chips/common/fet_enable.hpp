#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "chips/common/subcommands.hpp"
#include "chips/setup.hpp"

namespace cellkeeper {

/// FET_EN of the BQ7690x and BQ769x2. It can only be toggled, and CONFIG_UPDATE may reload it, so
/// FETs that someone else has enabled must be given back (S6).
class FetEnable {
public:
    FetEnable(Subcommands& chip, std::function<bool()> read)
        : chip_(chip), read_(std::move(read)) {}

    /// Call it before CONFIG_UPDATE. What it finds is kept until restored, across failed starts.
    void remember() {
        if (!found_) {
            found_ = read_();
        }
    }

    /// To what the protection table says, or else to what was remembered.
    void restore(const std::optional<Protection>& protection) {
        const auto wanted =
            protection && protection->enable_fets ? protection->enable_fets : found_;
        if (wanted && !chip_.run_until(toggle, [&] { return read_() == *wanted; })) {
            throw DeviceError(DeviceFault::rejected, "the chip does not take FET_ENABLE");
        }
        found_.reset();
    }

private:
    static constexpr std::uint16_t toggle = 0x0022;

    Subcommands& chip_;
    std::function<bool()> read_;
    std::optional<bool> found_;
};

}  // namespace cellkeeper
