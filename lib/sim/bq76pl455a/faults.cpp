#include "sim/bq76pl455a/faults.hpp"

#include <algorithm>
#include <array>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

/// In the order of FAULT_SUM, from its top bit down.
constexpr std::array fault_groups{
    reg::fault_uv,      reg::fault_ov,  reg::fault_aux_uv, reg::fault_aux_ov, reg::fault_comp_uv,
    reg::fault_comp_ov, reg::fault_com, reg::fault_sys,    reg::fault_dev,    reg::fault_gpi};

constexpr unsigned summary_bit(std::size_t group) {
    return 0x8000U >> group;
}

unsigned without_checksum(const Register& group, unsigned bits) {
    return bits & ~bit_if(group.address == reg::fault_dev.address, fault_dev::user_checksum);
}

unsigned masked_bits(const RegisterFile& registers, const Register& group) {
    switch (group.address) {
    case reg::fault_com.address:
        return registers[reg::mask_comm];
    case reg::fault_sys.address:
        return registers[reg::mask_sys];
    case reg::fault_dev.address:
        return registers[reg::mask_dev];
    case reg::fault_aux_uv.address:
    case reg::fault_aux_ov.address:
        return 0;
    default:
        return ~registers.cells_in_use();
    }
}

}  // namespace

void raise_fault(RegisterFile& registers, const Register& group, unsigned bits) {
    if (bits != 0) {
        registers.set(group, bits & ~masked_bits(registers, group));
    }
}

void follow_causes(RegisterFile& registers, const Register& group, unsigned causes) {
    if (registers.has(reg::devconfig, devconfig::unlatched)) {
        registers.put(group, 0);
    }
    raise_fault(registers, group, causes);
}

void compare_checksum(RegisterFile& registers) {
    if (registers.live_checksum() == registers[reg::csum]) {
        registers.clear(reg::fault_dev, fault_dev::user_checksum);
    } else {
        raise_fault(registers, reg::fault_dev, fault_dev::user_checksum);
    }
}

void clear_flags(RegisterFile& registers, const Register& which, unsigned bits) {
    if (which.address != reg::fault_sum.address) {
        registers.clear(which, without_checksum(which, bits));
        return;
    }
    for (std::size_t group = 0; group < fault_groups.size(); ++group) {
        if ((bits & summary_bit(group)) != 0) {
            registers.clear(fault_groups[group], without_checksum(fault_groups[group], ~0U));
        }
    }
}

unsigned fault_summary(const RegisterFile& registers) {
    unsigned summary = 0;
    for (std::size_t group = 0; group < fault_groups.size(); ++group) {
        summary |= bit_if(registers[fault_groups[group]] != 0, summary_bit(group));
    }
    return summary;
}

bool has_serious_fault(const RegisterFile& registers) {
    return std::ranges::any_of(fault_groups, [&](const Register& group) {
        return without_checksum(group, registers[group]) != 0;
    });
}

}  // namespace cellkeeper::sim::bq76pl455a
