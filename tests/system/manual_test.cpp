#include <set>
#include <sstream>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "files.hpp"
#include "process.hpp"

// The man pages and the completion are written by hand; these tests hold them to --help.

namespace cellkeeper::test {
namespace {

using Words = std::set<std::string>;

const std::filesystem::path checkout = CELLKEEPER_SOURCE_DIR;

Words long_options_in(std::string_view text) {
    Words options;
    for (auto start = text.find("--"); start != std::string::npos;) {
        const auto end = text.find_first_not_of("-abcdefghijklmnopqrstuvwxyz0123456789", start);
        options.emplace(text.substr(start, end - start));
        start = text.find("--", end);
    }
    return options;
}

Words options_in_help(const Command& command) {
    const Words options = long_options_in(run(command + Command{"--help"}).out);
    EXPECT_THAT(options, testing::Contains("--help"));
    return options;
}

Words cellctl_commands() {
    const std::string list = between(run({CELLCTL, "--help"}).out + "\n\n", "Subcommands:", "\n\n");
    Words commands;
    for (const std::string& line : lines_of(list + "\n")) {
        if (line.starts_with("  ") && !line.starts_with("   ")) {
            commands.insert(between(line + " ", "  ", " "));
        }
    }
    EXPECT_THAT(commands, testing::Contains("status"));
    return commands;
}

/// What Tab offers for the last of these words.
Words completions(const Command& words) {
    const std::string script = R"(source "$0"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        "_$1" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; printf '%s\n' "${COMPREPLY[@]}")";
    const std::string file = checkout / "completion" / (words[0] + ".bash");
    const auto lines = lines_of(run(Command{"bash", "-c", script, file} + words).out);
    return {lines.begin(), lines.end()};
}

TEST(Manual, CoversTheDaemonsOptions) {
    const Words options = options_in_help({CELLKEEPERD});
    const std::string page = read_file(checkout / "man/cellkeeperd.8.scd");
    EXPECT_EQ(long_options_in(between(page, "\n# OPTIONS", "\n#")), options);
    EXPECT_EQ(completions({"cellkeeperd", "--"}), options);
}

TEST(Manual, CoversTheBridgesOptions) {
    const Words options = options_in_help({CELLKEEPER_BRIDGE});
    const std::string page = read_file(checkout / "man/cellkeeper-bridge.1.scd");
    EXPECT_EQ(long_options_in(between(page, "\n# OPTIONS", "\n#")), options);
    EXPECT_EQ(completions({"cellkeeper-bridge", "--"}), options);
}

TEST(Manual, CoversEachCommandOfCellctl) {
    const std::string page = read_file(checkout / "man/cellctl.1.scd");
    const std::string common = between(page, "\n# OPTIONS", "\n#");
    Words first_words = options_in_help({CELLCTL});
    EXPECT_EQ(long_options_in(common), first_words);

    for (const std::string& command : cellctl_commands()) {
        SCOPED_TRACE(command);
        const Words options = options_in_help({CELLCTL, command});
        const std::string section = between(page, "\n## " + command, "\n#");
        EXPECT_NE(section, "");
        EXPECT_THAT(long_options_in(common + section), testing::IsSupersetOf(options));
        EXPECT_EQ(completions({"cellctl", command, "--"}), options);
        first_words.insert(command);
    }
    EXPECT_EQ(completions({"cellctl", ""}), first_words);
}

TEST(Manual, CompletionTellsValuesFromCommands) {
    EXPECT_EQ(completions({"cellctl", "--bus", "se"}), Words{"session"});
    EXPECT_EQ(completions({"cellctl", "--pack", "watch", "sta"}), Words{"status"});
    EXPECT_EQ(completions({"cellctl", "--pack", "shed", "watch", "--c"}), Words{"--count"});
    EXPECT_EQ(completions({"cellctl", "replay", checkout / "LICEN"}), Words{checkout / "LICENSE"});
}

TEST(Manual, ThePackageHasTheProgramsVersion) {
    EXPECT_EQ(between(read_file(checkout / "debian/changelog"), "(", ")"), CELLKEEPER_VERSION);
}

}  // namespace
}  // namespace cellkeeper::test
