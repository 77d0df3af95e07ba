#pragma once

#include <optional>

#include "sim/gauge/chip.hpp"

namespace cellkeeper::sim::gauge {

/// A gauge's state, laid out as the host gets it.
class Reports {
public:
    Reports(const Chip& chip, Security security, bool timers_count_down)
        : chip_(chip),
          firmware_(chip.firmware()),
          readings_(chip.readings()),
          gauging_(chip.gauging()),
          security_(security),
          timers_count_down_(timers_count_down || firmware_.timers_count_down) {}

    /// None if the firmware has no such subcommand, or it returns nothing.
    [[nodiscard]] std::optional<Bytes> payload(unsigned subcommand) const;

    [[nodiscard]] unsigned operation_status() const;
    /// Without the error code.
    [[nodiscard]] unsigned battery_status() const;

private:
    [[nodiscard]] std::optional<Bytes> impedance_track_payload(unsigned subcommand) const;
    [[nodiscard]] unsigned gauging_status() const;
    [[nodiscard]] Bytes firmware_version() const;
    [[nodiscard]] Bytes afe_registers() const;
    [[nodiscard]] Bytes da_status1() const;
    [[nodiscard]] Bytes da_status2() const;
    [[nodiscard]] Bytes gauge_status2() const;
    [[nodiscard]] Bytes gauge_status3() const;
    [[nodiscard]] Bytes cb_status() const;
    void append_cells(Bytes& bytes, const PerCell& values) const;

    const Chip& chip_;
    const Firmware& firmware_;
    const Readings& readings_;
    const Gauging& gauging_;
    Security security_;
    bool timers_count_down_;
};

Bytes little_endian(std::int64_t value, std::size_t count);

}  // namespace cellkeeper::sim::gauge
