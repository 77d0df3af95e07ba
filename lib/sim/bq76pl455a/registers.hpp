#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace cellkeeper::sim::bq76pl455a {

inline constexpr unsigned cell_inputs = 16;
inline constexpr unsigned aux_inputs = 8;

enum class Role {
    setting,
    kept,       ///< a setting that must stay at its reset value
    balancing,  ///< written with each keep-alive, yet covered by the user checksum
    control,
    flags,  ///< writing 1 clears
    read_only,
};

struct Register {
    unsigned address = 0;
    unsigned size = 1;
    Role role = Role::setting;
    unsigned reset = 0;
    unsigned bits = 0;  ///< those that a host may set
};

namespace reg {
inline constexpr Register cmd{0x02, 1, Role::control, 0, 0x3F};
inline constexpr Register channels{0x03, 4, Role::setting, 0xFFFF'0000, 0xFFFF'FFE7};
inline constexpr Register oversmpl{0x07, 1, Role::setting, 0x7B, 0xFF};
inline constexpr Register addr{0x0A, 1, Role::setting, 0, 0x1F};
inline constexpr Register group_id{0x0B, 1, Role::setting, 0, 0x0F};
inline constexpr Register dev_ctrl{0x0C, 1, Role::control, 0, 0xF8};
inline constexpr Register nchan{0x0D, 1, Role::setting, 0x10, 0x1F};
inline constexpr Register devconfig{0x0E, 1, Role::setting, 0x10, 0x3F};
inline constexpr Register comconfig{0x10, 2, Role::setting, 0x1080, 0x30F8};
inline constexpr Register cbconfig{0x13, 1, Role::balancing, 0, 0xF8};
inline constexpr Register cbenbl{0x14, 2, Role::balancing, 0, 0xFFFF};
inline constexpr Register tstconfig{0x1E, 2, Role::setting, 0, 0x0015};
inline constexpr Register cto{0x28, 1, Role::setting, 0xDC, 0xFF};
inline constexpr Register status{0x51, 1, Role::flags, 0, 0x38};
inline constexpr Register fault_sum{0x52, 2, Role::flags, 0, 0xFFC0};
inline constexpr Register fault_uv{0x54, 2, Role::flags, 0, 0xFFFF};
inline constexpr Register fault_ov{0x56, 2, Role::flags, 0, 0xFFFF};
inline constexpr Register fault_aux_uv{0x58, 1, Role::flags, 0, 0xFF};
inline constexpr Register fault_aux_ov{0x59, 1, Role::flags, 0, 0xFF};
inline constexpr Register fault_comp_uv{0x5A, 2, Role::flags, 0, 0xFFFF};
inline constexpr Register fault_comp_ov{0x5C, 2, Role::flags, 0, 0xFFFF};
inline constexpr Register fault_com{0x5E, 2, Role::flags, 0, 0xFFFF};
inline constexpr Register fault_sys{0x60, 1, Role::flags, 0x80, 0xFF};
inline constexpr Register fault_dev{0x61, 2, Role::flags, 0, 0xF81F};
inline constexpr Register fault_gpi{0x63, 1, Role::flags, 0, 0x3F};
inline constexpr Register mask_comm{0x68, 2, Role::setting, 0, 0xFFFF};
inline constexpr Register mask_sys{0x6A, 1, Role::setting, 0, 0xDF};
inline constexpr Register mask_dev{0x6B, 2, Role::setting, 0, 0xE000};
inline constexpr Register fo_ctrl{0x6E, 2, Role::setting, 0xFFC0, 0xFFC0};
inline constexpr Register comp_uv{0x8C, 1, Role::setting, 0, 0xFE};
inline constexpr Register comp_ov{0x8D, 1, Role::setting, 0xFE, 0xFE};
inline constexpr Register cell_uv{0x8E, 2, Role::setting, 0, 0xFFFC};
inline constexpr Register cell_ov{0x90, 2, Role::setting, 0xFFFC, 0xFFFC};
inline constexpr Register csum{0xF0, 4, Role::control, 0xC9B0'12F7, 0xFFFF'FFFF};
inline constexpr Register csum_rslt{0xF4, 4, Role::read_only};

constexpr Register aux_uv(unsigned input) {
    return {0x92 + 4 * input, 2, Role::setting, 0, 0xFFFC};
}
constexpr Register aux_ov(unsigned input) {
    return {0x94 + 4 * input, 2, Role::setting, 0xFFFC, 0xFFFC};
}
}  // namespace reg

namespace dev_ctrl {
inline constexpr unsigned soft_reset = 0x80, pwrdn = 0x40, stack_wake = 0x20, write_eeprom = 0x10,
                          auto_address = 0x08;
}
namespace devconfig {
inline constexpr unsigned regulator_off = 0x20, learn_address = 0x10, comparators_off = 0x08,
                          uv_comparators_off = 0x04, unlatched = 0x01;
}
namespace comconfig {
inline constexpr unsigned baud = 0x3000, uart_tx = 0x80, rx_from_above = 0x40, tx_downward = 0x20,
                          heartbeat_in = 0x10, heartbeat_out = 0x08;
}
namespace tstconfig {
inline constexpr unsigned squeeze = 0x10, negative_rail = 0x04, module_voltage = 0x01;
}
namespace status {
inline constexpr unsigned any_fault = 0x80, stack_fault = 0x40, stack_fault_seen = 0x20,
                          comm_clear = 0x10, comm_reset = 0x08, new_data = 0x02, sys_init = 0x01;
}
namespace fault_com {
inline constexpr unsigned abort_low = 0x100, crc_low = 0x40, frame = 0x20, stop_bit = 0x08;
}
namespace fault_sys {
inline constexpr unsigned reset = 0x80, comm_timeout = 0x40, vdig_wake = 0x20;
}
namespace fault_dev {
inline constexpr unsigned user_checksum = 0x8000, analog = 0x1000;
}

/// The one with a byte at this address; null for a reserved, test, trim or EEPROM address.
const Register* register_at(unsigned address);

/// One device's registers, big-endian.
class RegisterFile {
public:
    /// With the factory's values.
    RegisterFile();

    [[nodiscard]] unsigned operator[](const Register& which) const;
    [[nodiscard]] std::uint8_t byte_at(unsigned address) const {
        return address < bytes_.size() ? bytes_[address] : 0;
    }
    [[nodiscard]] bool has(const Register& which, unsigned bits) const {
        return ((*this)[which] & bits) != 0;
    }
    /// A bit for each cell up to NCHAN.
    [[nodiscard]] unsigned cells_in_use() const;
    /// TI does not publish the algorithm; this one agrees with it at the factory's values.
    [[nodiscard]] unsigned live_checksum() const;
    void append_settings(std::vector<std::uint8_t>& bytes) const;

    void put(const Register& which, unsigned value);
    void set(const Register& which, unsigned bits) { put(which, (*this)[which] | bits); }
    void clear(const Register& which, unsigned bits) { put(which, (*this)[which] & ~bits); }

private:
    std::array<std::uint8_t, 256> bytes_{};
};

}  // namespace cellkeeper::sim::bq76pl455a
