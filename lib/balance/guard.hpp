#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "balance/circuit.hpp"
#include "balance/policy.hpp"
#include "balance/reason.hpp"
#include "core/clock.hpp"
#include "core/sample.hpp"

namespace cellkeeper {

/// Has the last word on every mask, whoever proposed it (S2, S3, S4).
class Guard {
public:
    /// The most that a chip's switches together may warm its die, however cool the pack.
    static constexpr double max_die_rise_k = 25;

    Guard(const CircuitModel& circuit, std::vector<CellRange> chips);

    /// Call it with every sample. Returns what forbids all bleeding.
    Inhibitors review(const Sample& sample, const Policy& policy, Instant now);

    /// Lets the queue's cells through in order, as far as the limits allow, given the sample last
    /// reviewed. Each cell that is turned away gets its reason.
    [[nodiscard]] CellSet admit(std::span<const std::size_t> queue, const Sample& sample,
                                const Policy& policy, std::span<Reason> reasons) const;

    /// The idle cells that it keeps between two bleeding ones.
    [[nodiscard]] std::size_t gap(const Policy& policy) const;

    /// Whether it would turn this cell away even if no other were bleeding.
    [[nodiscard]] bool holds(std::size_t cell, const Sample& sample, const Policy& policy) const;

private:
    void review_temperatures(const Sample& sample, const Policy& policy);
    void review_floor(const Sample& sample, const Policy& policy, Instant now);
    [[nodiscard]] std::optional<Reason> objection(std::size_t cell, const CellSet& admitted,
                                                  const Sample& sample, const Policy& policy) const;
    [[nodiscard]] std::optional<Reason> overload(std::size_t cell, const CellSet& cells,
                                                 const Sample& sample, const Policy& policy) const;

    CircuitModel circuit_;
    std::vector<CellRange> chips_;
    Inhibitors inhibitors_{Reason::no_data};
    /// Per cell, while it is held: when it last read below the floor.
    std::vector<std::optional<Instant>> below_floor_at_;
};

}  // namespace cellkeeper
