#pragma once

#include <array>

#include "core/clock.hpp"
#include "sim/bq769x2/adc.hpp"
#include "sim/bq769x2/data_memory.hpp"

namespace cellkeeper::sim::bq769x2 {

/// The alerts and faults. Each is a word of Safety A, B and C, with A in the low byte.
class Protections {
public:
    explicit Protections(const DataMemory& memory) : memory_(&memory) {}

    [[nodiscard]] unsigned alerts() const { return alerts_; }
    [[nodiscard]] unsigned faults() const { return faults_; }
    [[nodiscard]] bool stop_balancing() const;
    /// When the first running delay ends.
    [[nodiscard]] Instant deadline() const;

    void judge_cells(CellRange cells, Instant now);
    void judge_current(double shunt_v, double current_ma, Instant now);
    void judge_temperatures(const Readings& readings, Instant now);
    void judge_host_silence(Duration silence);

    /// Ends the alerts and the delays. Faults stay.
    void pause();

private:
    /// By position in the word.
    enum class Flag : unsigned {
        cuv = 2,
        cov,
        occ,
        ocd1,
        ocd2,
        scd,
        utc,
        utd,
        utint,
        otc = 12,
        otd,
        otint,
        otf,
        hwd = 17,
    };

    struct Verdict {
        bool beyond = false;
        bool recovered = false;
        Duration delay{};
    };

    static unsigned mask_of(Flag flag) { return 1U << static_cast<unsigned>(flag); }
    [[nodiscard]] bool enabled(Flag flag) const;
    void judge(Flag flag, Verdict verdict, Instant now);

    const DataMemory* memory_;
    unsigned alerts_ = 0;
    unsigned faults_ = 0;
    unsigned timing_ = 0;  ///< on the way to a fault, or back from one
    std::array<Instant, 16> due_at_{};
};

}  // namespace cellkeeper::sim::bq769x2
