#pragma once

#include "chips/family.hpp"

namespace cellkeeper::bq79616 {

const Family& family();

}  // namespace cellkeeper::bq79616
