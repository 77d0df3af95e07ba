#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>

#include <fmt/core.h>
#include <iconv.h>

namespace cellkeeper {
namespace {

using namespace std::string_view_literals;

/// Controls, and the invisible marks that break lines or turn text around.
bool is_unprintable(char32_t code) {
    return code < 0x20 || (code >= 0x7F && code <= 0x9F) || code == 0x061C ||
           (code >= 0x200B && code <= 0x200F) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2060 && code <= 0x2069) || code == 0xFEFF;
}

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        return std::nullopt;
    }
    std::string text(3 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    text.resize(text.size() - out_left);
    return in_left == 0 ? std::optional(text) : std::nullopt;
}

struct WideEncoding {
    const char* name;
    std::string_view mark;
    std::string_view letter;  ///< how it spells an ASCII character
};

// UTF-32 comes first: its little-endian mark starts like that of UTF-16.
constexpr std::array<WideEncoding, 4> wide_encodings{{
    {"UTF-32LE", "\xFF\xFE\0\0"sv, "x\0\0\0"sv},
    {"UTF-32BE", "\0\0\xFE\xFF"sv, "\0\0\0x"sv},
    {"UTF-16LE", "\xFF\xFE"sv, "x\0"sv},
    {"UTF-16BE", "\xFE\xFF"sv, "\0x"sv},
}};

/// Without a mark, the zero bytes of ASCII characters give an encoding away.
bool looks_like(std::string_view bytes, const WideEncoding& encoding) {
    const std::size_t width = encoding.letter.size();
    const std::size_t units = std::min<std::size_t>(bytes.size() / width, 4096);
    const auto is_zero = [](char byte) { return byte == '\0'; };
    std::size_t letters = 0;
    for (std::size_t unit = 0; unit < units; ++unit) {
        if (std::ranges::equal(bytes.substr(unit * width, width), encoding.letter, {}, is_zero,
                               is_zero)) {
            ++letters;
        }
    }
    return 4 * letters > units;
}

const WideEncoding* find_wide_encoding(std::string_view bytes) {
    const auto* found = std::ranges::find_if(
        wide_encodings, [&](const auto& encoding) { return bytes.starts_with(encoding.mark); });
    if (found == wide_encodings.end()) {
        found = std::ranges::find_if(
            wide_encodings, [&](const auto& encoding) { return looks_like(bytes, encoding); });
    }
    return found == wide_encodings.end() ? nullptr : found;
}

const std::string& from_windows_1252(char byte) {
    static const auto table = [] {
        std::array<std::string, 256> characters;
        for (std::size_t code = 0x80; code < characters.size(); ++code) {
            characters[code] = to_utf8({static_cast<char>(code)}, "CP1252").value_or("\uFFFD");
        }
        return characters;
    }();
    return table[static_cast<std::uint8_t>(byte)];
}

/// Byte by byte, since a file that has been through two editors may hold both encodings.
std::string repair_utf8(std::string_view bytes) {
    std::string text;
    text.reserve(bytes.size());
    while (!bytes.empty()) {
        const auto character = first_character(bytes);
        text += character ? bytes.substr(0, character->length) : from_windows_1252(bytes.front());
        bytes.remove_prefix(character ? character->length : 1);
    }
    return text;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
    std::string result;
    for (auto at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
        result.append(text.substr(0, at)).append(to);
        text.remove_prefix(at + from.size());
    }
    return result.append(text);
}

bool is_upper(char letter) {
    return letter >= 'A' && letter <= 'Z';
}

bool is_lower(char letter) {
    return letter >= 'a' && letter <= 'z';
}

}  // namespace

std::optional<Character> first_character(std::string_view text) {
    const auto lead = static_cast<std::uint8_t>(text.front());
    const auto length = static_cast<std::size_t>(std::countl_one(lead));
    if (length == 0) {
        return Character{lead, 1};
    }
    if (length == 1 || length > 4 || length > text.size()) {
        return std::nullopt;
    }
    char32_t code = lead & (0x7FU >> length);
    for (const char next : text.substr(1, length - 1)) {
        const auto byte = static_cast<std::uint8_t>(next);
        if (std::countl_one(byte) != 1) {
            return std::nullopt;
        }
        code = code << 6U | (byte & 0x3FU);
    }
    constexpr std::array<char32_t, 5> least_of_length{0, 0, 0x80, 0x800, 0x10000};
    if (code < least_of_length[length] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
        return std::nullopt;
    }
    return Character{code, length};
}

std::expected<std::string, std::string> decode_text(std::string_view bytes) {
    const WideEncoding* wide = find_wide_encoding(bytes);
    const auto decoded = wide ? to_utf8(std::string(bytes), wide->name) : repair_utf8(bytes);
    if (!decoded) {
        return std::unexpected(
            fmt::format("the file starts as {} but is damaged or cut short; save it again as UTF-8",
                        wide->name));
    }
    std::string text = replace_all(*decoded, "\uFEFF", "");  // joined files have several
    text = replace_all(text, "\r\n", "\n");
    std::ranges::replace(text, '\r', '\n');
    if (text.ends_with('\x1A')) {  // the end-of-file mark of DOS
        text.pop_back();
    }
    if (const auto zero = std::ranges::find(text, '\0'); zero != text.end()) {
        return std::unexpected(
            fmt::format("the file is not text (line {} holds a zero byte); save it as plain UTF-8",
                        1 + std::count(text.begin(), zero, '\n')));
    }
    return text;
}

std::size_t code_unit_bytes(std::string_view start) {
    const WideEncoding* wide = find_wide_encoding(start);
    return wide ? wide->letter.size() : 1;
}

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto character = first_character(text);
        if (!character) {
            result += fmt::format("\\x{:02X}", static_cast<std::uint8_t>(text.front()));
        } else if (is_unprintable(character->code)) {
            result += fmt::format("\\u{:04X}", static_cast<std::uint32_t>(character->code));
        } else {
            result += text.substr(0, character->length);
        }
        text.remove_prefix(character ? character->length : 1);
    }
    return result;
}

std::string in_quotes(std::string_view text) {
    constexpr int max_characters = 64;
    std::size_t end = 0;
    for (int count = 0; count < max_characters && end < text.size(); ++count) {
        end += first_character(text.substr(end)).value_or(Character{.length = 1}).length;
    }
    return fmt::format("\"{}{}\"", printable(text.substr(0, end)), end < text.size() ? "..." : "");
}

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& letter : result) {
        if (is_upper(letter)) {
            letter = static_cast<char>(letter - 'A' + 'a');
        }
    }
    return result;
}

std::string snake_case(std::string_view name) {
    std::string result;
    for (std::size_t at = 0; at < name.size(); ++at) {
        if (at > 0 && is_upper(name[at]) && name[at - 1] != '_' &&
            (is_lower(name[at - 1]) || (at + 1 < name.size() && is_lower(name[at + 1])))) {
            result += '_';
        }
        result += name[at];
    }
    return lower_case(result);
}

std::string tidy_spaces(std::string_view text) {
    std::string result(text);
    for (const std::string_view space : {"\u00A0", "\u2007", "\u2009", "\u202F", "\u3000"}) {
        result = replace_all(result, space, " ");
    }
    result.erase(result.find_last_not_of(" \t") + 1);
    result.erase(0, result.find_first_not_of(" \t"));
    return result;
}

}  // namespace cellkeeper
