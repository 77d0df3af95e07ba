#include "cli/client/cell_list.hpp"

#include <charconv>
#include <ranges>
#include <set>

#include <fmt/core.h>

#include "cli/common/command.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

std::uint32_t parse_cell(const std::string& text, const std::string& hint) {
    std::uint32_t number = 0;
    const char* const end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, number);
    if (error != std::errc{} || stop != end || number == 0) {
        throw Failure(Cause::usage,
                      fmt::format("{} is not a cell number; {}", in_quotes(text), hint));
    }
    return number;
}

}  // namespace

std::vector<std::uint32_t> parse_cells(const std::vector<std::string>& words, std::string_view verb,
                                       std::string_view example) {
    const std::string hint = fmt::format("cells count from 1, as in: {}", example);
    std::set<std::uint32_t> cells;
    for (const std::string& word : words) {
        for (const auto piece : std::views::split(word, ',')) {
            if (const auto text = tidy_spaces({piece.begin(), piece.end()}); !text.empty()) {
                cells.insert(parse_cell(text, hint));
            }
        }
    }
    if (cells.empty()) {
        throw Failure(Cause::usage, fmt::format("name the cells to {}; {}", verb, hint));
    }
    return {cells.begin(), cells.end()};
}

List to_list(const std::vector<std::uint32_t>& cells) {
    const std::vector<std::uint64_t> wide(cells.begin(), cells.end());
    return {wide.begin(), wide.end()};
}

}  // namespace cellkeeper::cli
