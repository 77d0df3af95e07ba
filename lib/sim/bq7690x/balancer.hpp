#pragma once

#include "core/cell_set.hpp"
#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq7690x/adc.hpp"
#include "sim/bq7690x/data_memory.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq7690x {

/// The balancing mask, its timer and its switches. Bit 1 of a mask is the lowest logical cell.
class Balancer {
public:
    Balancer(Board& board, const DataMemory& memory, const Adc& adc, ViolationLog& log)
        : board_(board), memory_(memory), adc_(adc), log_(log) {}

    [[nodiscard]] unsigned mask() const { return mask_; }
    [[nodiscard]] unsigned valid_bits() const { return (2U << adc_.cell_count()) - 2; }
    [[nodiscard]] bool switching() const { return closed_ != 0; }
    [[nodiscard]] Instant deadline() const { return deadline_; }
    [[nodiscard]] CellSet cells_named_by(unsigned mask) const;
    [[nodiscard]] CellSet bleeding() const { return cells_named_by(closed_); }
    [[nodiscard]] bool too_hot_or_cold(const Readings& readings) const;

    /// Cells that leave the mask stop at once; new ones wait for the end of the scan.
    void request(unsigned mask, Instant now);
    void stop() { request(0, {}); }
    void end_scan();

private:
    void close_only(unsigned mask);

    Board& board_;
    const DataMemory& memory_;
    const Adc& adc_;
    ViolationLog& log_;
    unsigned mask_ = 0;
    unsigned closed_ = 0;
    Instant deadline_ = Instant::max();
};

}  // namespace cellkeeper::sim::bq7690x
