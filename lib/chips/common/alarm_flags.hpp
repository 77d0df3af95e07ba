#pragma once

#include <cstdint>

#include "transport/register_link.hpp"

namespace cellkeeper {

/// Latched flags in the low byte of the BQ7690x's and BQ769x2's Alarm Status.
class AlarmFlags {
public:
    explicit AlarmFlags(RegisterLink& link) : link_(link) {}

    /// Makes the chip latch them, and leaves the other flags as they are.
    void enable(std::uint16_t flags) {
        const std::uint16_t enabled = link_.read_confirmed_u16(enable_register);
        if ((enabled & flags) != flags) {
            link_.write(enable_register, le_bytes<2>(enabled | flags));
            if ((link_.read_confirmed_u16(enable_register) & flags) != flags) {
                throw DeviceError(DeviceFault::corrupt, "the chip did not keep its Alarm Enable");
            }
        }
    }

    void clear(std::uint16_t flags) { link_.write(status_register, le_bytes<2>(flags)); }

    bool is_set(std::uint16_t flag) { return has_any(link_.read<1>(status_register)[0], flag); }

    /// Whether the flag was set; it is clear afterwards.
    bool take(std::uint16_t flag) {
        const bool set = is_set(flag);
        if (set) {
            clear(flag);
        }
        return set;
    }

private:
    static constexpr std::uint8_t status_register = 0x62;
    static constexpr std::uint8_t enable_register = 0x66;

    RegisterLink& link_;
};

}  // namespace cellkeeper
