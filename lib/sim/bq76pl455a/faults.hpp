#pragma once

#include "sim/bq76pl455a/registers.hpp"

namespace cellkeeper::sim::bq76pl455a {

/// Latches those of the bits that are not masked.
void raise_fault(RegisterFile& registers, const Register& group, unsigned bits);

/// For the faults of cells and AUX, which DEVCONFIG can unlatch: takes the causes present now.
void follow_causes(RegisterFile& registers, const Register& group, unsigned causes);

/// The flag goes only when CSUM is right again: neither its mask nor writing 1 clears it.
void compare_checksum(RegisterFile& registers);

/// What a write to STATUS, FAULT_SUM or a fault register does.
void clear_flags(RegisterFile& registers, const Register& which, unsigned bits);

[[nodiscard]] unsigned fault_summary(const RegisterFile& registers);

/// Any but the user checksum.
[[nodiscard]] bool has_serious_fault(const RegisterFile& registers);

}  // namespace cellkeeper::sim::bq76pl455a
