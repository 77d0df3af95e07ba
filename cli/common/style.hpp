#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper::cli {

/// What the output can show.
struct Style {
    bool unicode = false;
    bool colour = false;
};

inline constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

struct Size {
    std::size_t columns = unlimited;
    std::size_t rows = unlimited;
};

enum class Tone { plain, heading, bleeding, trouble };

/// The text may hold anything, since render() makes it safe.
struct Line {
    std::string text;
    Tone tone = Tone::plain;
};

using Lines = std::vector<Line>;

void append(Lines& lines, const Lines& more);

/// Free of control characters but for its colour, within `columns`, and ASCII if it must be.
std::string render(const Line& line, Style style, std::size_t columns = unlimited);

/// The same, each with a newline.
std::string render(const Lines& lines, Style style);

/// As few indented lines of `columns` as hold the items, none of which is split.
Lines flow(const std::vector<std::string>& items, std::size_t columns, std::string_view gap = "  ");

/// The same for the words of a line.
Lines wrap(const Line& line, std::size_t columns);

/// "a, b", or "none".
std::string list_or_none(const std::vector<std::string>& items);

}  // namespace cellkeeper::cli
