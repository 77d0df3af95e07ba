#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/common/value.hpp"
#include "core/units.hpp"

namespace cellkeeper::cli {

/// One reading of a pack's or a bank's D-Bus object. A property that is missing or of another type
/// reads as unknown, so that the daemon may be older or newer than this program.
struct Pack {
    std::string name;
    std::map<std::string, Record> interfaces;  ///< by the name's last part: "Balancer"

    [[nodiscard]] bool is_bank() const { return interfaces.contains("Bank"); }
    [[nodiscard]] const Record& policy() const;

    [[nodiscard]] bool flag(std::string_view property) const;
    [[nodiscard]] double number(std::string_view property) const;
    [[nodiscard]] std::uint64_t count(std::string_view property) const;
    [[nodiscard]] std::string text(std::string_view property) const;
    [[nodiscard]] std::vector<double> numbers(std::string_view property) const;
    [[nodiscard]] std::vector<std::string> texts(std::string_view property) const;
    [[nodiscard]] std::vector<std::uint32_t> cell_numbers(std::string_view property) const;
    [[nodiscard]] Record table(std::string_view property) const;
};

using Packs = std::vector<Pack>;

struct Cell {
    std::uint32_t number;
    double voltage_v;
    bool bleeding;
    std::string reason;
    double charge_percent = unknown;
    double remaining_s = unknown;  ///< of bleeding
    double resistance_ohm = unknown;
};

std::vector<Cell> cells_of(const Pack& pack);

/// The pack of that name, or all if there is no name. Throws Failure.
Packs select_packs(Packs packs, const std::optional<std::string>& name);

/// For commands that change something, and so never guess. Throws Failure.
const Pack& only_pack(const Packs& packs);

}  // namespace cellkeeper::cli
