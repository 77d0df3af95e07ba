#pragma once

#include "chips/family.hpp"

namespace cellkeeper::bq76pl455a {

const Family& family();

}  // namespace cellkeeper::bq76pl455a
