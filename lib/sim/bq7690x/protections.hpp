#pragma once

#include <array>

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq7690x/adc.hpp"
#include "sim/bq7690x/data_memory.hpp"

namespace cellkeeper::sim::bq7690x {

/// The alerts and faults. Each is a word with Safety A in its high byte and Safety B in its low.
class Protections {
public:
    explicit Protections(const DataMemory& memory) : memory_(&memory) {}

    [[nodiscard]] unsigned alerts() const { return alerts_; }
    [[nodiscard]] unsigned faults() const { return faults_; }
    [[nodiscard]] bool cell_voltage_out_of_range() const;
    [[nodiscard]] bool opens_charge_fet() const;
    [[nodiscard]] bool opens_discharge_fet() const;

    /// Voltages and temperatures are judged by the scan.
    void judge_scan(const Readings& readings, Renewed renewed);
    /// Whether more scans with these readings would change nothing.
    [[nodiscard]] bool settled(const Readings& readings) const;
    /// Currents are judged by comparators, which do not wait for a scan.
    void judge_current(const Board& board, Instant now);
    /// When the first of their delays or recovery times ends.
    [[nodiscard]] Instant deadline() const;
    void judge_host_silence(Duration silence);

    /// Takes the byte of PROT_RECOVERY.
    void recover(unsigned request);
    void clear() { *this = Protections(*memory_); }

private:
    [[nodiscard]] bool enabled(unsigned flag) const;
    void judge_cells(unsigned flag, unsigned limit, int sign, int extreme_mv);
    void judge_temperature(unsigned flag, unsigned limit, int scale, int reading);
    void count(unsigned flag, bool beyond, bool recovered, unsigned delay);
    void time(unsigned flag, bool beyond, Duration delay, Instant now);
    void trip(unsigned flag);

    const DataMemory* memory_;
    unsigned alerts_ = 0;
    unsigned faults_ = 0;
    // By the position of a protection's flag:
    std::array<unsigned, 16> measurements_in_alert_{};
    std::array<Instant, 16> due_at_{};
};

}  // namespace cellkeeper::sim::bq7690x
