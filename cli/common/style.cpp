#include "cli/common/style.hpp"

#include <algorithm>
#include <ranges>

#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

bool starts_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
}

std::size_t width_of(std::string_view utf8) {
    return static_cast<std::size_t>(std::ranges::count_if(utf8, starts_character));
}

std::string to_ascii(std::string_view utf8) {
    std::string ascii;
    for (; !utf8.empty(); utf8.remove_prefix(1)) {
        if (static_cast<unsigned char>(utf8.front()) < 0x80U) {
            ascii += utf8.front();
        } else if (utf8.starts_with("µ")) {
            ascii += 'u';
        } else if (utf8.starts_with("±")) {
            ascii += "+-";
        } else if (starts_character(utf8.front()) && !utf8.starts_with("°")) {
            ascii += '?';
        }
    }
    return ascii;
}

std::string cut(std::string text, std::size_t columns, std::string_view ellipsis) {
    if (width_of(text) <= columns) {
        return text;
    }
    if (width_of(ellipsis) > columns) {
        return {};
    }
    for (auto excess = width_of(text) + width_of(ellipsis) - columns; excess > 0; text.pop_back()) {
        excess -= starts_character(text.back()) ? 1U : 0U;
    }
    return text.append(ellipsis);
}

std::string_view colour_of(Tone tone) {
    switch (tone) {
    case Tone::heading:
        return "\033[1m";
    case Tone::bleeding:
        return "\033[33m";
    case Tone::trouble:
        return "\033[1;31m";
    case Tone::plain:
        break;
    }
    return {};
}

}  // namespace

void append(Lines& lines, const Lines& more) {
    lines.insert(lines.end(), more.begin(), more.end());
}

std::string render(const Line& line, Style style, std::size_t columns) {
    std::string text = printable(line.text);
    text.erase(text.find_last_not_of(' ') + 1);
    text = style.unicode ? cut(text, columns, "…") : cut(to_ascii(text), columns, "...");
    if (style.colour && line.tone != Tone::plain) {
        text.insert(0, colour_of(line.tone)).append("\033[m");
    }
    return text;
}

std::string render(const Lines& lines, Style style) {
    std::string text;
    for (const Line& line : lines) {
        text += render(line, style) + '\n';
    }
    return text;
}

Lines flow(const std::vector<std::string>& items, std::size_t columns, std::string_view gap) {
    Lines lines;
    for (const std::string& item : items) {
        if (lines.empty() || width_of(lines.back().text) + gap.size() + width_of(item) > columns) {
            lines.push_back({"  " + item});
        } else {
            lines.back().text.append(gap).append(item);
        }
    }
    return lines;
}

Lines wrap(const Line& line, std::size_t columns) {
    std::vector<std::string> words;
    for (const auto word : std::views::split(line.text, ' ')) {
        words.emplace_back(word.begin(), word.end());
    }
    Lines lines = flow(words, columns, " ");
    for (Line& part : lines) {
        part.tone = line.tone;
    }
    return lines;
}

std::string list_or_none(const std::vector<std::string>& items) {
    std::string list;
    for (const std::string& item : items) {
        list += (list.empty() ? "" : ", ") + item;
    }
    return items.empty() ? "none" : list;
}

}  // namespace cellkeeper::cli
