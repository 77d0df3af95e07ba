#pragma once

#include <string>

#include "core/chemistry.hpp"
#include "core/sample.hpp"

namespace cellkeeper {

/// A gauge may not offer the block that holds its die's temperature.
enum class DieSensor { required, optional };

/// Raises the alarms that the host can see in a sample, and turns each reading that cannot be true
/// into unknown (S1, S4, S7). Returns what is wrong for people, or nothing. The text holds no
/// readings, so it stays the same for as long as the fault does. `before` is the last sample that
/// was accepted.
std::string inspect(Sample& sample, const ChemistryTraits& chemistry,
                    DieSensor die_sensor = DieSensor::required, const Sample& before = {});

}  // namespace cellkeeper
