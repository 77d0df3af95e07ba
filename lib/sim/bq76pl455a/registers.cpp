#include "sim/bq76pl455a/registers.hpp"

#include <algorithm>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

std::vector<Register> list_registers() {
    using namespace reg;
    std::vector<Register> all{cmd,
                              channels,
                              oversmpl,
                              addr,
                              group_id,
                              reg::dev_ctrl,
                              nchan,
                              reg::devconfig,
                              reg::comconfig,
                              cbconfig,
                              cbenbl,
                              reg::tstconfig,
                              cto,
                              reg::status,
                              fault_sum,
                              fault_uv,
                              fault_ov,
                              fault_aux_uv,
                              fault_aux_ov,
                              fault_comp_uv,
                              fault_comp_ov,
                              reg::fault_com,
                              reg::fault_sys,
                              reg::fault_dev,
                              fault_gpi,
                              mask_comm,
                              mask_sys,
                              mask_dev,
                              fo_ctrl,
                              comp_uv,
                              comp_ov,
                              cell_uv,
                              cell_ov,
                              csum,
                              csum_rslt};
    const std::vector<Register> only_stored{
        {0x00, 2, Role::read_only, 0x0806},               // SREV
        {0x0F, 1, Role::kept, 0x80, 0x80},                // PWRCONFIG
        {0x12, 1, Role::setting, 0, 0xFF},                // TXHOLDOFF
        {0x32, 1, Role::kept, 0, 0xFF},                   // AM_PER
        {0x33, 4, Role::setting, 0, 0xFFFF'FFE7},         // AM_CHAN
        {0x37, 1, Role::setting, 0, 0xFF},                // AM_OSMPL
        {0x3D, 1, Role::kept, 0, 0xFF},                   // the first sample's delay
        {0x3E, 1, Role::kept, 0xBC, 0xFF},                // the cells' sampling period
        {0x3F, 4, Role::kept, 0x4444'4444, 0xFFFF'FFFF},  // that of AUX
        {0x43, 2, Role::kept, 0xF999, 0xFFFF},            // that of the other channels
        {0xC8, 4, Role::setting, 0, 0xFFFF'FFFF},         // SCRATCH
        {0xCC, 4, Role::setting, 0, 0xFFFF'FFFF},
    };
    all.insert(all.end(), only_stored.begin(), only_stored.end());
    for (unsigned input = 0; input < aux_inputs; ++input) {
        all.push_back(aux_uv(input));
        all.push_back(aux_ov(input));
    }
    return all;
}

const std::vector<Register>& all_registers() {
    static const std::vector<Register> all = list_registers();
    return all;
}

bool is_setting(const Register& one) {
    return one.role == Role::setting || one.role == Role::kept;
}

}  // namespace

const Register* register_at(unsigned address) {
    for (const Register& one : all_registers()) {
        if (address >= one.address && address < one.address + one.size) {
            return &one;
        }
    }
    return nullptr;
}

RegisterFile::RegisterFile() {
    for (const Register& one : all_registers()) {
        put(one, one.reset);
    }
}

unsigned RegisterFile::operator[](const Register& which) const {
    unsigned value = 0;
    for (unsigned index = 0; index < which.size; ++index) {
        value = (value << 8) | bytes_[which.address + index];
    }
    return value;
}

unsigned RegisterFile::cells_in_use() const {
    return (1U << std::min((*this)[reg::nchan], cell_inputs)) - 1;
}

unsigned RegisterFile::live_checksum() const {
    constexpr unsigned odd_factor = 0x0100'0193;
    unsigned changes = 0;
    for (const Register& one : all_registers()) {
        if (is_setting(one) || one.role == Role::balancing) {
            changes = (changes ^ (*this)[one] ^ one.reset) * odd_factor;
        }
    }
    return reg::csum.reset ^ changes;
}

void RegisterFile::append_settings(std::vector<std::uint8_t>& bytes) const {
    for (const Register& one : all_registers()) {
        for (unsigned index = 0; is_setting(one) && index < one.size; ++index) {
            bytes.push_back(bytes_[one.address + index]);
        }
    }
}

void RegisterFile::put(const Register& which, unsigned value) {
    for (unsigned index = 0; index < which.size; ++index) {
        bytes_[which.address + index] = byte_of(value, which.size - 1 - index);
    }
}

}  // namespace cellkeeper::sim::bq76pl455a
