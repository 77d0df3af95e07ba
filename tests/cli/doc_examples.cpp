#include "cli/doc_examples.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <set>
#include <sstream>
#include <string_view>
#include <utility>

#include <fmt/core.h>

#include "support/scratch_files.hpp"

namespace cellkeeper::test {
namespace {

using TextLines = std::vector<std::string>;

TextLines unindented_lines(const std::string& text) {
    TextLines lines;
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) {
        lines.push_back(line.erase(0, line.find_first_not_of(" \t")));
    }
    return lines;
}

/// The bridge's file has other tables. A man page does not label its blocks.
bool is_for_the_daemon(const std::string& text, bool is_labelled_toml) {
    const TextLines lines = unindented_lines(text);
    const auto table =
        std::ranges::find_if(lines, [](auto& line) { return line.starts_with('['); });
    return table == lines.end() ? is_labelled_toml
                                : table->starts_with("[pack.") || table->starts_with("[bank.");
}

void add_examples_in(const std::string& page, std::vector<DocExample>& examples) {
    std::string fence;
    DocExample example;
    std::size_t number = 0;
    for (const std::string& line : unindented_lines(source_file(page))) {
        ++number;
        const bool is_fence = line.starts_with("```");
        if (!is_fence && line != "# or") {
            example.text += line + '\n';
            continue;
        }
        if ((fence == "```toml" || fence == "```") &&
            is_for_the_daemon(example.text, fence != "```")) {
            if (fence == "```") {  // a command's output may come first
                example.text.erase(0, ('\n' + example.text).find("\n["));
            }
            examples.push_back(example);
        }
        example = {.place = fmt::format("{}:{}", page, number)};
        if (is_fence) {
            fence = fence.empty() ? line : "";
        }
    }
}

/// Prose has a space after the #, and an optional line has none.
std::string with_optional_lines(const std::string& file) {
    std::string text;
    for (const std::string& line : unindented_lines(file)) {
        text += line.substr(line.starts_with('#') && !line.starts_with("# ") ? 1 : 0) + '\n';
    }
    return text;
}

/// Those of its tables, and those that its banks list.
std::set<std::string> pack_names_in(const TextLines& lines) {
    constexpr std::string_view table = "[pack.";
    std::set<std::string> names;
    for (const std::string& line : lines) {
        if (line.starts_with(table)) {
            names.insert(
                line.substr(table.size(), line.find_first_of(".]", table.size()) - table.size()));
        } else if (line.starts_with("packs ")) {
            std::istringstream list(line.substr(0, line.find(']')));
            for (std::string name;
                 std::getline(list, name, '"') && std::getline(list, name, '"');) {
                names.insert(name);
            }
        }
    }
    return names;
}

void complete_pack(TextLines& lines, const std::string& name, std::string_view chip, int cells) {
    const std::string header = fmt::format("[pack.{}]", name);
    auto first = std::ranges::find_if(lines, [&](auto& line) { return line.starts_with(header); });
    if (first == lines.end()) {
        first = lines.insert(lines.begin(), header);
    }
    ++first;
    const TextLines own(
        first, std::find_if(first, lines.end(), [](auto& line) { return line.starts_with('['); }));
    const auto has = [&](const std::string& key) {
        return std::ranges::any_of(own, [&](auto& line) { return line.starts_with(key + ' '); });
    };
    if (has("device")) {
        return;
    }
    const std::array<std::pair<std::string, std::string>, 6> plain{
        {{"chip", fmt::format("'{}'", chip)},
         {"shunt", "0.001"},
         {"device", "'sim'"},
         {"cells", std::to_string(cells)},
         {"chemistry", "'lfp'"},
         {"capacity", "100"}}};
    for (const auto& [key, value] : plain) {
        const bool board_gives_it = has("board") && (key == "chip" || key == "shunt");
        if (!has(key) && !board_gives_it) {
            first = lines.insert(first, fmt::format("{} = {}", key, value));
        }
    }
}

}  // namespace

std::vector<DocExample> find_doc_examples() {
    std::set<std::string> pages{"README.md"};
    const std::filesystem::path root = CELLKEEPER_SOURCE_DIR;
    for (const char* folder : {"docs", "man"}) {
        for (const auto& entry : std::filesystem::directory_iterator(root / folder)) {
            if (entry.path().extension() == ".md" || entry.path().extension() == ".scd") {
                pages.insert(entry.path().lexically_relative(root));
            }
        }
    }
    const std::string file = "daemon/cellkeeper.example.toml";
    std::vector<DocExample> examples{
        {file, source_file(file)},
        {file + ", all lines on", with_optional_lines(source_file(file))}};
    for (const std::string& page : pages) {
        add_examples_in(page, examples);
    }
    return examples;
}

std::vector<std::string> completions_of(const std::string& example) {
    std::vector<std::string> files;
    for (const auto& [chip, cells] : {std::pair{"bq76907", 4},
                                      {"bq76952", 16},
                                      {"bq76940", 15},
                                      {"bq79616", 32},
                                      {"bq76pl455a", 32},
                                      {"bq40z50", 4}}) {
        TextLines lines = unindented_lines(example);
        if (pack_names_in(lines).empty()) {
            lines.insert(lines.begin(), "[pack.plain]");
        }
        for (const std::string& name : pack_names_in(lines)) {
            complete_pack(lines, name, chip, cells);
        }
        std::string& file = files.emplace_back();
        for (const std::string& line : lines) {
            file += line + '\n';
        }
    }
    return files;
}

}  // namespace cellkeeper::test
