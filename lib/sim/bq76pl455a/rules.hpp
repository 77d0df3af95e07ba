#pragma once

#include "sim/bq76pl455a/registers.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq76pl455a {

/// Records a value that is wrong whatever state the device is in.
void check_value(const Register& which, unsigned value, ViolationLog& log);

/// Records a choice of channels that is wrong to sample or fetch.
void check_channels(const RegisterFile& registers, ViolationLog& log);

}  // namespace cellkeeper::sim::bq76pl455a
