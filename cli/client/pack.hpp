#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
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

    [[nodiscard]] bool flag(std::string_view property, bool if_missing = false) const;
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
    std::uint32_t number = 0;
    double voltage_v = unknown;
    bool bleeding = false;
    std::string reason;
    double charge_percent = unknown;
    double remaining_s = unknown;  ///< of bleeding
    double resistance_ohm = unknown;
    std::uint32_t chip = 1;
    bool is_marked = false;  ///< a notice names it
};

std::vector<Cell> cells_of(const Pack& pack);

// The rows of Overview.Notices, Overview.Log and Controls.Settings.
struct Notice {
    std::string pack;
    std::string severity;
    std::string text;
    std::string advice;
    std::vector<std::uint32_t> cells;
    std::vector<std::uint32_t> chips;
};

struct Event {
    std::string pack;
    std::string name;
    std::string severity;
    std::string text;
    std::string detail;
    std::uint64_t began_us = 0;
    std::uint64_t ended_us = 0;  ///< 0 while it lasts
    std::uint64_t count = 0;
};

struct Control {
    std::string key;
    double min = unknown;
    double max = unknown;
    std::vector<std::string> choices;
};

std::vector<Notice> notices_of(const Pack& pack);
std::vector<Event> events_of(const Pack& pack);
std::vector<Control> controls_of(const Pack& pack);

/// The cells or the chips that a warning or a critical notice names.
std::set<std::uint32_t> marked_by_notices(const Pack& pack,
                                          std::vector<std::uint32_t> Notice::* numbers);

/// The pack of that name, or all if there is no name. Throws Failure.
Packs select_packs(Packs packs, const std::optional<std::string>& name);

/// For commands that change something, and so never guess. Throws Failure.
const Pack& only_pack(const Packs& packs);

}  // namespace cellkeeper::cli
