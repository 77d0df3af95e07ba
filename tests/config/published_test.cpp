#include <sstream>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "config/keys.hpp"
#include "config/policy_schema.hpp"
#include "support/config_files.hpp"

namespace cellkeeper {
namespace {

using testing::HasSubstr;

std::vector<std::string> lines_with(const std::string& text, std::string_view part) {
    std::vector<std::string> lines;
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) {
        if (line.contains(part)) {
            lines.push_back(line);
        }
    }
    return lines;
}

/// In the example, prose has a space after the # and an optional line has none.
std::string with_options_on(const std::string& example) {
    std::string text;
    for (const std::string& line : lines_with(example, "")) {
        text += line.substr(line.starts_with('#') && !line.starts_with("# ") ? 1 : 0) + "\n";
    }
    return text;
}

TEST(Example, LoadsAsShipped) {
    const Config config = load_config(CELLKEEPER_SOURCE_DIR "/daemon/cellkeeper.example.toml");
    EXPECT_EQ(config, parse_config(replaced(minimal_file, "pack.a", "pack.garage") +
                                       "protection.derive = true",
                                   "f"));
}

TEST(Example, ShowsEveryKeyOfARealPackAndThePolicysDefaults) {
    const std::string file = with_options_on(source_file("daemon/cellkeeper.example.toml"));
    EXPECT_EQ(parse_config(file, "f", Curves::ignore).packs.at(0).policy,
              pack_of(minimal_file).policy);
    for (const std::string_view table :
         {"pack", "circuit", "policy", "protection", "limits", "calibration"}) {
        for (const std::string_view key : keys_of(table)) {
            if (std::ranges::count(table_names(), key) == 0) {
                EXPECT_THAT(file, HasSubstr(fmt::format("\n{} = ", key)));
            }
        }
    }
}

TEST(PolicyInterface, HasExactlyTheSettingsAndTheirTypes) {
    constexpr std::string_view signatures = "buds";  // as PolicyValue
    std::vector<testing::Matcher<std::string>> properties;
    for (const PolicySetting& setting : policy_settings()) {
        properties.emplace_back(
            HasSubstr(fmt::format(R"(name="{}" type="{}" access="readwrite")", setting.property,
                                  signatures[setting.get({}).index()])));
    }
    EXPECT_THAT(lines_with(source_file("dbus/org.cellkeeper.Bms1.Policy.xml"), "<property "),
                testing::UnorderedElementsAreArray(properties));
}

TEST(Manual, HasARowForEveryKey) {
    const std::string manual = source_file("docs/configuration.md");
    for (const std::string_view table : table_names()) {
        for (const std::string_view key : keys_of(table)) {
            const bool is_table = std::ranges::count(table_names(), key) > 0;
            EXPECT_THAT(manual,
                        HasSubstr(fmt::format(fmt::runtime(is_table ? "`{}`" : "| `{}` |"), key)));
        }
    }
}

TEST(Manual, GivesEachSettingsDefaultAndRange) {
    const std::string manual = source_file("docs/configuration.md");
    const PackConfig pack = pack_of(minimal_file);
    for (const PolicySetting& setting : policy_settings()) {
        const std::string range =
            setting.is_number() ? format_range(setting.file_range(pack.hardware), setting.unit)
                                : "";
        const std::string row =
            fmt::format("| `{}` | `{}` | {} | {}", setting.key, setting.property,
                        to_text(setting, setting.get(pack.policy)), range);
        const auto rows = lines_with(manual, row);
        ASSERT_EQ(rows.size(), 1) << row;
        EXPECT_EQ(rows[0].contains("only raise"), setting.client_may == ClientMay::only_raise)
            << row;
        EXPECT_EQ(rows[0].contains("only lower"), setting.client_may == ClientMay::only_lower)
            << row;
    }
}

}  // namespace
}  // namespace cellkeeper
