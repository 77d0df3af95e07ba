#pragma once

#include <cstddef>
#include <expected>
#include <optional>
#include <string>
#include <string_view>

namespace cellkeeper {

struct Character {
    char32_t code = 0;
    std::size_t length = 0;
};

/// Nothing unless the text, which must not be empty, starts with well-formed UTF-8.
std::optional<Character> first_character(std::string_view text);

/// Text as any editor saves it, as UTF-8 with "\n" and no byte-order mark. Reads UTF-8, UTF-16
/// and UTF-32; a byte that is not UTF-8 counts as Windows-1252, which covers Latin-1.
std::expected<std::string, std::string> decode_text(std::string_view bytes);

/// 1, 2 or 4: where text that starts so can be cut into pieces for decode_text.
std::size_t code_unit_bytes(std::string_view start);

/// Safe for a terminal or a log line: control characters and stray bytes become escapes.
std::string printable(std::string_view text);

/// A user's words for a message: printable, in double quotes, and cut short if long.
std::string in_quotes(std::string_view text);

/// Of ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

/// "StartDelta" is "start_delta".
std::string snake_case(std::string_view name);

/// Without the blanks around it, and with no-break and thin spaces as plain ones.
std::string tidy_spaces(std::string_view text);

}  // namespace cellkeeper
