#include "text/syntax.hpp"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <optional>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t max_line_bytes = 4096;
constexpr std::size_t max_nesting = 8;
constexpr auto npos = std::string_view::npos;

std::vector<std::string_view> lines_of(std::string_view text) {
    std::vector<std::string_view> lines;
    while (!text.empty()) {
        lines.push_back(text.substr(0, text.find('\n')));
        text.remove_prefix(std::min(lines.back().size() + 1, text.size()));
    }
    return lines;
}

/// The length of the string that the text starts with, quotes included.
std::size_t string_length(std::string_view text) {
    const char quote = text.front();
    const bool multi_line = text.starts_with(std::string(3, quote));
    const std::string_view fence = text.substr(0, multi_line ? 3 : 1);
    for (std::size_t at = fence.size(); at < text.size(); ++at) {
        if (text.substr(at).starts_with(fence)) {
            return multi_line ? std::min(text.find_first_not_of(quote, at), text.size()) : at + 1;
        }
        if (text[at] == '\n' && !multi_line) {
            return at;
        }
        if (text[at] == '\\' && quote == '"') {
            ++at;
        }
    }
    return text.size();
}

bool is_quote(char byte) {
    return byte == '"' || byte == '\'';
}

/// The length of the comment or string that the text starts with, or else 1.
std::size_t token_length(std::string_view text) {
    if (text.front() == '#') {
        return std::min(text.find('\n'), text.size());
    }
    return is_quote(text.front()) ? string_length(text) : 1;
}

/// The same lines, with one underscore left of each string and nothing of the comments.
std::string skeleton_of(std::string_view text) {
    std::string skeleton;
    while (!text.empty()) {
        const std::size_t length = token_length(text);
        if (is_quote(text.front())) {
            const auto breaks = std::ranges::count(text.substr(0, length), '\n');
            skeleton.append("_").append(static_cast<std::size_t>(breaks), '\n');
        } else if (text.front() != '#') {
            skeleton += text.front();
        }
        text.remove_prefix(length);
    }
    return skeleton;
}

/// Follows brackets across lines, by the line on which each was opened. Each dot in a key nests a
/// table too.
bool nests_too_deeply(std::string_view skeleton, std::size_t line,
                      std::vector<std::size_t>& open_brackets) {
    std::size_t dots = 0;
    for (const char mark : skeleton) {
        if (mark == '[' || mark == '{') {
            open_brackets.push_back(line);
        } else if ((mark == ']' || mark == '}') && !open_brackets.empty()) {
            open_brackets.pop_back();
        } else if (mark == '.') {
            ++dots;
        } else if (mark == ',' || mark == '=') {
            dots = 0;
        }
        if (open_brackets.size() + dots > max_nesting) {
            return true;
        }
    }
    return false;
}

bool is_stray(char byte) {
    const auto code = static_cast<unsigned char>(byte);
    return code > '~' || (code < ' ' && code != '\t');
}

bool is_ascii(char byte) {
    return static_cast<unsigned char>(byte) < 0x80;
}

/// What toml++ drops, beside ASCII blanks, from the start of a line that continues a string.
bool is_unicode_blank(char32_t code) {
    return (code >= 0x2000 && code <= 0x200B) ||
           std::u32string_view(U"\u00A0\u1680\u180E\u202F\u205F\u2060\u3000\uFEFF").contains(code);
}

/// A 'literal' string as a "basic" one, since only that kind can hold escapes.
std::string as_basic_string(std::string_view literal) {
    const std::string_view fence = literal.substr(0, literal.starts_with("'''") ? 3 : 1);
    literal.remove_prefix(fence.size());
    const std::size_t closing_length = literal.ends_with(fence) ? fence.size() : 0;
    literal.remove_suffix(closing_length);
    std::string basic(fence.size(), '"');
    for (const char byte : literal) {
        if (byte == '"' || byte == '\\') {
            basic += '\\';
        }
        basic += byte;
    }
    return basic.append(closing_length, '"');
}

std::string with_escapes(std::string_view basic) {
    std::string escaped;
    bool after_backslash = false;
    bool continuing = false;  // between a backslash that ends a line and the next visible character
    while (!basic.empty()) {
        const auto [code, length] = first_character(basic).value_or(Character{0xFFFD, 1});
        const bool blank = code == ' ' || code == '\t' || code == '\n' || is_unicode_blank(code);
        continuing = blank && (continuing || after_backslash);
        if (length == 1 && is_ascii(basic.front())) {
            escaped += basic.front();
        } else if (after_backslash) {
            escaped += '?';  // no more a valid escape than the original
        } else if (continuing) {
            escaped += ' ';
        } else {
            escaped += fmt::format("\\U{:08X}", static_cast<std::uint32_t>(code));
        }
        after_backslash = code == '\\' && !after_backslash;
        basic.remove_prefix(length);
    }
    return escaped;
}

bool has_curly_quotes(std::string_view line) {
    return std::ranges::any_of(Names{"“", "”", "„", "‘", "’", "«", "»"},
                               [&](std::string_view quote) { return line.contains(quote); });
}

std::optional<std::string> hint_for_value(const std::string& value) {
    if (value.empty()) {
        return "give the value after the = sign";
    }
    if (std::ranges::count(value, '"') % 2 == 1) {
        return "add the missing quote";
    }
    if (value.find_first_of("\"'[{=") != npos) {
        return std::nullopt;
    }
    if (const std::string word = lower_case(value); word == "true" || word == "false") {
        return fmt::format("write {} in lower case", word);
    }
    if (value.contains(',')) {
        return "use a decimal point, not a comma, and put a list in [ ]";
    }
    if (value.contains(';') || value.contains(" //")) {
        return "a comment starts with #";
    }
    return "put the value in double quotes: " + in_quotes(value);
}

std::optional<std::string> hint_for_line(std::string_view whole_line) {
    const std::string line = tidy_spaces(whole_line.substr(0, whole_line.find('#')));
    if (has_curly_quotes(line)) {
        return R"(replace the curly quotes with straight ones (" "))";
    }
    if (line.starts_with(';') || line.starts_with("//")) {
        return "a comment starts with #";
    }
    if (line.starts_with("```")) {
        return "remove this Markdown fence";
    }
    if (line.starts_with('[')) {
        return "a table starts like [pack.my_pack], with only A-Z, a-z, 0-9 and _ in a name";
    }
    const auto equals = line.find('=');
    if (equals == npos) {
        return line.contains(':') ? std::optional("write key = value") : std::nullopt;
    }
    const std::string key = tidy_spaces(line.substr(0, equals));
    if (key.contains(' ') || std::ranges::any_of(key, is_stray)) {
        return fmt::format("{} is not a key: keys have only a-z and _", in_quotes(key));
    }
    return hint_for_value(tidy_spaces(line.substr(equals + 1)));
}

bool mentions(std::string_view line, std::string_view name) {
    return line.substr(0, line.find('#')).contains(name);
}

}  // namespace

bool screen_syntax(std::string_view text, Problems& problems) {
    const std::size_t known = problems.count();
    const std::string skeleton = skeleton_of(text);
    const auto lines = lines_of(text);
    const auto bones = lines_of(skeleton);
    std::vector<std::size_t> open_brackets;
    for (std::size_t at = 0; at < bones.size(); ++at) {
        if (lines[at].size() > max_line_bytes) {
            problems.add(at + 1, fmt::format("the line is longer than {} bytes; shorten it",
                                             max_line_bytes));
        } else if (std::ranges::any_of(bones[at], is_stray)) {
            problems.add(at + 1, fmt::format("{} has a special character outside quotes; {}",
                                             in_quotes(tidy_spaces(lines[at])),
                                             hint_for_line(lines[at]).value_or("remove it")));
        } else if (nests_too_deeply(bones[at], at + 1, open_brackets)) {
            problems.add(at + 1, fmt::format("nested more than {} deep; look for a stray dot or an "
                                             "unclosed bracket",
                                             max_nesting));
            break;
        }
    }
    if (problems.count() == known && !open_brackets.empty()) {
        problems.add(open_brackets.back(),
                     "a bracket opened here is never closed; add the missing bracket or quote");
    }
    return problems.count() == known;
}

std::string ascii_toml(std::string_view text) {
    std::string ascii;
    while (!text.empty()) {
        const char first = text.front();
        const std::string_view token = text.substr(0, token_length(text));
        if (std::ranges::all_of(token, is_ascii)) {
            ascii += token;
        } else if (first == '"') {
            ascii += with_escapes(token);
        } else if (first == '\'') {
            ascii += with_escapes(as_basic_string(token));
        } else {  // a comment
            std::ranges::copy_if(token, std::back_inserter(ascii), is_ascii);
        }
        text.remove_prefix(token.size());
    }
    return ascii;
}

void explain_syntax_error(std::string_view text, std::size_t line, std::string_view complaint,
                          Problems& problems) {
    const auto lines = lines_of(text);
    line = std::clamp<std::size_t>(line, 1, lines.size());
    if (const auto colon = complaint.find(": "); colon != npos) {
        complaint.remove_prefix(colon + 2);  // "Error while parsing ...: "
    }
    if (!complaint.starts_with("cannot redefine")) {
        const auto hint = hint_for_line(lines[line - 1]);
        problems.add(
            line, fmt::format("cannot read {} ({}); {}", in_quotes(tidy_spaces(lines[line - 1])),
                              complaint, hint.value_or("check its quotes, commas and brackets")));
        return;
    }
    std::string_view name = complaint.substr(complaint.find('\'') + 1);
    name = name.substr(0, name.rfind('\''));
    if (name.find_first_of("\"'") != npos) {  // the parser garbles a quoted key
        name = lines[line - 1].substr(0, lines[line - 1].find('='));
    }
    // The parser may notice a repeated table header only once it is on the next line.
    if (line > 1 && !mentions(lines[line - 1], name) && mentions(lines[line - 2], name)) {
        --line;
    }
    problems.add(line, fmt::format("duplicate {}: it is already defined above; keep one of the two",
                                   in_quotes(tidy_spaces(name))));
}

}  // namespace cellkeeper
