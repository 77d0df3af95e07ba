#pragma once

#include "sim/gauge/flash.hpp"
#include "sim/gauge/gauging.hpp"

namespace cellkeeper::sim::gauge {

/// The BQ4050's balancing: in charge, the cells above a threshold that climbs with them.
class VoltageBalancer {
public:
    explicit VoltageBalancer(const Flash& flash) : flash_(flash) {}

    /// Returns the switches to close; bit 0 is cell 1's.
    unsigned run(const Readings& readings, Phase phase, Seconds elapsed);
    void clear();

private:
    [[nodiscard]] std::int64_t threshold_mv() const;
    void raise_threshold(const Readings& readings);
    [[nodiscard]] unsigned choose(const Readings& readings) const;

    const Flash& flash_;
    std::int64_t raised_mv_ = 0;
    Seconds until_decision_{};
    unsigned switches_ = 0;
};

}  // namespace cellkeeper::sim::gauge
