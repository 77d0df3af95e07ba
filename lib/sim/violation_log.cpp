#include "sim/violation_log.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace cellkeeper::sim {

void ViolationLog::record(std::string_view rule) {
    constexpr std::size_t max_entries = 100;
    if (entries_.size() < max_entries && std::ranges::find(entries_, rule) == entries_.end()) {
        entries_.emplace_back(rule);
    }
}

void ViolationLog::record(std::string_view rule, unsigned subject) {
    record(fmt::format("{}: 0x{:02X}", rule, subject));
}

}  // namespace cellkeeper::sim
