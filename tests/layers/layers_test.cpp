// The check of who may include whom, and what the layers keep out of each program.

#include <algorithm>

#include "system/system_test.hpp"

namespace cellkeeper::test {
namespace {

/// A small source tree that passes the check.
class LayerCheck : public testing::Test {
protected:
    LayerCheck() {
        add("docs/architecture.md",
            "# Architecture\n\n## Folders\n\n| Folder | Holds | May include |\n|---|---|---|\n"
            "| `lib/core`, `lib/text` | `Plain` things | |\n"
            "| `lib/chips` | Parts | `lib/text/files.hpp` |\n"
            "| `lib/chips/*` | A family | `lib/chips` |\n"
            "| `lib/chips/odd` | Another | |\n");
        for (const char* name :
             {"lib/meson.build", "lib/core/clock.hpp", "lib/text/files.hpp", "lib/text/csv.hpp",
              "lib/chips/part.hpp", "lib/chips/one/driver.hpp", "lib/chips/two/driver.hpp",
              "lib/chips/odd/driver.hpp"}) {
            add(name, "");
        }
    }

    void add(std::string_view name, std::string_view text) const {
        std::filesystem::create_directories((tree.path() / name).parent_path());
        write_file(tree / name, text);
    }

    /// What the check says of the tree with this file in it; empty if it passes.
    [[nodiscard]] std::string problems_with(std::string_view name, std::string_view text) const {
        add(name, text);
        const Outcome outcome =
            run({CELLKEEPER_SOURCE_DIR "/scripts/check_layers.py", tree.path()});
        std::filesystem::remove(tree / name);
        EXPECT_EQ(outcome.status, outcome.err.empty() ? 0 : 1);
        return outcome.err;
    }

    ScratchDirectory tree;
};

TEST_F(LayerCheck, AllowsTheOwnFolderTheCoreAndWhatTheRowLists) {
    EXPECT_EQ(problems_with("lib/chips/part.cpp",
                            "#include <vector>\n#include \"chips/part.hpp\"\n"
                            "#include \"core/clock.hpp\"\n#include \"text/files.hpp\"\n"),
              "");
    EXPECT_EQ(problems_with("lib/chips/one/driver.cpp", R"(#include "chips/part.hpp")"), "");
}

TEST_F(LayerCheck, RefusesAnyOtherIncludeHoweverItIsSpelled) {
    for (const std::string include :
         {R"(#include "text/csv.hpp")", "#include <text/csv.hpp>", R"(#include "../text/csv.hpp")",
          R"( # include "lib/text/csv.hpp")"}) {
        EXPECT_THAT(problems_with("lib/chips/part.cpp", "\n" + include),
                    HasSubstr("part.cpp:2: error: lib/chips may not include lib/text/csv.hpp"));
    }
}

TEST_F(LayerCheck, KeepsFoldersOfOneRowApartAndPrefersARowThatNamesTheFolder) {
    EXPECT_THAT(problems_with("lib/chips/one/driver.cpp", R"(#include "chips/two/driver.hpp")"),
                HasSubstr("may not include"));
    EXPECT_THAT(problems_with("lib/chips/odd/driver.cpp", R"(#include "chips/part.hpp")"),
                HasSubstr("may not include"));
}

TEST_F(LayerCheck, RequiresTheTableToMatchTheTree) {
    EXPECT_THAT(problems_with("lib/new/thing.cpp", ""), HasSubstr("no row for lib/new"));
    std::filesystem::remove(tree / "lib/text/files.hpp");
    EXPECT_THAT(problems_with("lib/core/clock.cpp", ""),
                HasSubstr("lib/text/files.hpp, which does not exist"));
}

TEST(Bridge, LinksNoHardwareLibrary) {
    EXPECT_THAT(run({"ldd", CELLKEEPERD}).out, AllOf(HasSubstr("libi2c"), HasSubstr("libgpiod")));
    EXPECT_THAT(
        run({"ldd", CELLKEEPER_BRIDGE}).out,
        AllOf(HasSubstr("libsystemd"), Not(HasSubstr("libi2c")), Not(HasSubstr("libgpiod"))));
}

class WithoutTheSimulator : public SystemTest {
protected:
    [[nodiscard]] Command command(const Command& arguments = {}) const {
        Command words = cellkeeperd(arguments);
        std::ranges::replace(words, CELLKEEPERD, CELLKEEPERD_WITHOUT_SIMULATOR);
        return words;
    }

    std::string simulated = tables_for({}, "sim", "demo");
};

TEST_F(WithoutTheSimulator, ASimulatedPackIsABadConfiguration) {
    write_config(simulated);
    for (const Command& arguments : {Command{}, Command{"--check-config"}}) {
        const Outcome outcome = run(command(arguments));
        EXPECT_EQ(outcome.status, bad_configuration_status);
        EXPECT_THAT(outcome.err, HasSubstr("built without the simulator"));
    }
}

TEST_F(WithoutTheSimulator, ARealPackRunsAndOutlastsAReloadThatAddsASimulatedOne) {
    add_pack();
    Process service(command());
    EXPECT_TRUE(bleeds({2}));
    write_config(simulated + tables_of());
    service.signal(SIGHUP);
    EXPECT_TRUE(eventually([&] { return service.err().contains("built without the simulator"); }));
    EXPECT_TRUE(keeps_polling(1s));
    EXPECT_EQ(service.stop(SIGTERM).status, 0);
}

}  // namespace
}  // namespace cellkeeper::test
