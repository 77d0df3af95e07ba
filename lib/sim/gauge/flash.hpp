#pragma once

#include <span>

#include "sim/board.hpp"
#include "sim/gauge/firmware.hpp"

namespace cellkeeper::sim::gauge {

/// One of a group of parameters, with its default.
struct Parameter {
    unsigned offset = 0;
    unsigned bytes = 0;
    unsigned initial = 0;
};

namespace by_charge {
inline constexpr Parameter first_cell_s_per_mah{0, 2, 367};
inline constexpr Parameter other_cells_s_per_mah{2, 2, 514};
inline constexpr Parameter min_delta_mv{4, 1, 3};
inline constexpr Parameter relax_interval_s{5, 4, 18000};
inline constexpr Parameter min_rsoc{9, 1, 80};
inline constexpr Parameter sleep_start_rsoc{10, 1, 95};
inline constexpr Parameter sleep_end_rsoc{11, 1, 60};
inline constexpr Parameter sleep_start_h{12, 2, 100};
}  // namespace by_charge

namespace by_voltage {
inline constexpr Parameter threshold_mv{0, 2, 3900};
inline constexpr Parameter window_mv{2, 2, 100};
inline constexpr Parameter min_mv{4, 1, 40};
inline constexpr Parameter interval_s{5, 1, 20};
}  // namespace by_voltage

/// The bits of Balancing Configuration.
enum class Balancing : unsigned { cb = 0x01, cbm = 0x02, cbr = 0x04, cbs = 0x20 };

enum class CellLimit : unsigned { over, over_recovery, under, under_recovery };

/// The data flash.
class Flash {
public:
    static constexpr unsigned first = 0x4000;
    static constexpr unsigned end = 0x6000;

    /// As the maker of this board would leave it.
    Flash(const Firmware& firmware, Board& board);

    static bool holds(unsigned address) { return address >= first && address < end; }

    [[nodiscard]] const Bytes& bytes() const { return bytes_; }
    [[nodiscard]] std::uint8_t at(unsigned address) const { return bytes_.at(address - first); }
    void store(unsigned address, std::span<const std::uint8_t> bytes);
    [[nodiscard]] bool is_for_balancing(unsigned address) const;

    [[nodiscard]] bool is_set(Balancing bit) const;
    [[nodiscard]] std::int64_t balancing(Parameter parameter) const;
    [[nodiscard]] unsigned cell_count() const;
    [[nodiscard]] int qmax_mah(unsigned cell) const;
    [[nodiscard]] unsigned update_status() const { return at(map_.update_status); }
    [[nodiscard]] int valid_update_mv() const { return word(map_.valid_update_voltage); }
    [[nodiscard]] int limit_mv(CellLimit limit) const { return word(address_of(limit)); }

private:
    [[nodiscard]] unsigned address_of(CellLimit limit) const;
    [[nodiscard]] std::int64_t number(unsigned address, unsigned bytes) const;
    [[nodiscard]] int word(unsigned address) const;
    void put(unsigned address, unsigned bytes, std::int64_t value);
    void put_defaults(std::initializer_list<Parameter> parameters);
    void put_cell_limits(const CellModel& cell);

    const FlashMap& map_;
    unsigned cell_count_bits_;
    Bytes bytes_;
};

}  // namespace cellkeeper::sim::gauge
