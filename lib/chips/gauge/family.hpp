#pragma once

#include "chips/family.hpp"

namespace cellkeeper::gauge {

struct Model;

/// The BQ40Z50 and BQ4050.
const Family& smbus_family();
/// The BQ28Z610.
const Family& window_family();

/// Null for a part that is no gauge.
const Model* model_of(const Part& part);

}  // namespace cellkeeper::gauge
