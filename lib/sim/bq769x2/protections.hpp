#pragma once

#include <array>

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq769x2/adc.hpp"
#include "sim/bq769x2/data_memory.hpp"
#include "sim/bq769x2/latch.hpp"

namespace cellkeeper::sim::bq769x2 {

/// The alerts and faults. Each is a word of Safety A, B and C, with A in the low byte.
class Protections {
public:
    explicit Protections(const DataMemory& memory)
        : memory_(&memory),
          ocd_latch_(memory, setting::ocd_latch, 9),
          scd_latch_(memory, setting::scd_latch, 10) {}

    [[nodiscard]] unsigned alerts() const;
    [[nodiscard]] unsigned faults() const { return faults_; }
    [[nodiscard]] bool stop_balancing() const;
    /// When the first running delay ends.
    [[nodiscard]] Instant deadline() const;

    void judge_cells(CellRange cells, Instant now);
    void judge_current(const Board& board, double current_ma, Instant now);
    void judge_temperatures(const Readings& readings, Instant now);
    void judge_host_silence(Duration silence);

    void release_ocd_latch() { ocd_latch_.release(); }
    void release_scd_latch() { scd_latch_.release(); }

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
        ocdl = 21,
        scdl,
    };

    struct Verdict {
        bool beyond = false;
        bool recovered = false;
        Duration delay{};
    };

    static unsigned mask_of(Flag flag) { return 1U << static_cast<unsigned>(flag); }
    [[nodiscard]] bool enabled(Flag flag) const;
    void judge(Flag flag, Verdict verdict, Instant now);
    void judge_latch(Flag flag, Latch& latch, unsigned counted, double current_ma, Instant now);

    const DataMemory* memory_;
    Latch ocd_latch_;
    Latch scd_latch_;
    unsigned alerts_ = 0;
    unsigned faults_ = 0;
    unsigned timing_ = 0;  ///< on the way to a fault, or back from one
    std::array<Instant, 16> due_at_{};
};

}  // namespace cellkeeper::sim::bq769x2
