#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "chips/gauge/model.hpp"
#include "chips/gauge/seal.hpp"

// The only way to a gauge's seal and to a change in its flash. The daemon does not use it.
namespace cellkeeper::gauge {

struct Assignment {
    std::string key;
    double value = 0;      ///< a whole number, not yet narrowed
    bool is_flag = false;  ///< it was given as true or false
};

struct TuningRequest {
    std::vector<Assignment> assignments;
    bool unseal = false;  ///< even if there is nothing to write
    UnsealKey key;

    [[nodiscard]] bool may_unseal() const { return unseal || !assignments.empty(); }
};

struct TunedParameter {
    const Parameter* parameter = nullptr;
    std::uint32_t before = 0;
    std::uint32_t now = 0;
};

struct Tuning {
    std::string_view part;
    Identity identity;
    Security security = Security::unknown;   ///< as found, and as left
    std::vector<TunedParameter> parameters;  ///< empty if sealed, or if the map is not known
};

/// A request that must not be carried out. Nothing has been written.
class TuningRefused : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Reads the balancing parameters, writes the assigned ones that differ, and reads each back.
/// Throws TuningRefused and DeviceError.
Tuning tune(const Model& model, const ChipSetup& setup, I2cBus& bus, Clock& clock,
            const TuningRequest& request);

}  // namespace cellkeeper::gauge
