#pragma once

#include <array>
#include <cstdint>

#include "sim/bq79616/pins.hpp"
#include "sim/bq79616/registers.hpp"

namespace cellkeeper::sim::bq79616 {

/// The main or the AUX ADC. A result is worked out only when it is read or the ADC halts.
class Adc {
public:
    enum class Kind { main, aux };

    Adc(Kind kind, const Pins& pins) : kind_(kind), pins_(pins) { reset(); }

    void reset();
    /// Samples the settings, and starts afresh or stops.
    void go(const RegisterFile& registers);
    /// A halted ADC keeps its results and its mode. reset() does not end a halt.
    void halt(bool halted);
    /// The level shifters start up at this time, and cells read low until they have settled.
    void unsettle(Instant from) { shifters_since_ = from; }

    /// The end of a single run.
    [[nodiscard]] Instant next_event() const;
    void advance();

    [[nodiscard]] bool is_running() const { return mode_ != Mode::off && !halted_; }
    [[nodiscard]] bool has_data() const;
    [[nodiscard]] static Kind kind_for(unsigned address) {
        return address < reg::dietemp2 ? Kind::main : Kind::aux;
    }
    /// At an even address, for a reply that leaves after `delay`.
    std::uint16_t result(unsigned address, Duration delay = {});

private:
    enum class Mode { off, single, continuous };

    [[nodiscard]] bool has_swept(unsigned sweeps) const;
    /// In counts; NaN for what has not been converted.
    [[nodiscard]] double convert(unsigned address, Instant when) const;
    [[nodiscard]] double cell_v(unsigned channel, Instant when) const;
    [[nodiscard]] double module_v(Instant when) const;
    /// What ripple adds to a cell in the latest result of this slot of the sweep.
    [[nodiscard]] double ripple_v(unsigned slot, Instant when) const;
    void keep_results();

    Kind kind_;
    const Pins& pins_;
    Mode mode_ = Mode::off;
    bool halted_ = false;
    bool had_data_ = false;
    Instant started_at_;
    Instant shifters_since_;
    Duration low_pass_{};
    unsigned cells_ = 0;
    unsigned gpios_ = 0;
    std::array<std::uint16_t, (reg::end_of_results - reg::vcell16) / 2> results_{};
};

}  // namespace cellkeeper::sim::bq79616
