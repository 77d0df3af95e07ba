#include "store/limits_store.hpp"

#include <gmock/gmock.h>

#include "support/config_files.hpp"

namespace cellkeeper {
namespace {

class StoredLimitsTest : public testing::Test {
protected:
    static Moment at(double seconds) { return {"boot", seconds, 1.8e9 + seconds}; }

    ScratchDirectory directory;
    std::filesystem::path path = directory.path / "state/a.limits.json";
    LimitsStore store{pack_of(minimal_file), directory.path / "state", directory.path / "run",
                      real_disk()};
    LimiterMemory memory{.stage = {.has_topped_out = true, .is_floating = true},
                         .voltage = {3.35, 3.35, 3.34},
                         .charge = {.share = 1, .hold_s = 60},
                         .discharge = {.share = 0.5},
                         .full_charge_a = 50,
                         .full_discharge_a = 100};
    std::vector<std::string> notices;
};

// WRITE_SAMPLES=1 writes the sample anew. Once a release has it, add another version instead.
TEST_F(StoredLimitsTest, ReadsVersion1) {
    const std::string sample = CELLKEEPER_SOURCE_DIR "/tests/store/samples/version1.limits.json";
    if (::secure_getenv("WRITE_SAMPLES") != nullptr) {
        store.save(memory, at(10), true);
        write_file_atomically(sample, contents_of(path));
    }
    write_file_atomically(path, contents_of(sample));
    const StoredLimits stored = store.load(at(20), notices).value();
    EXPECT_TRUE(stored.memory.stage.is_floating);
    EXPECT_EQ(stored.memory.charge.hold_s, 60);
    EXPECT_EQ(stored.memory.discharge.share, 0.5);
    EXPECT_EQ(at(20).longest_since(stored.saved), 10s);
}

TEST_F(StoredLimitsTest, TakesTheNewerCopyAndSetsADamagedOneAside) {
    store.save(memory, at(10), true);
    memory.discharge.share = 0;
    store.save(memory, at(15), false);
    EXPECT_EQ(store.load(at(20), notices).value().memory.discharge.share, 0);

    write_file_atomically(directory.path / "run/a.limits.json", "{");
    EXPECT_EQ(store.load(at(20), notices).value().memory.discharge.share, 0.5);
    EXPECT_THAT(notices, testing::ElementsAre(testing::HasSubstr("not JSON")));
    EXPECT_EQ(contents_of(directory.path / "run/a.limits.json.bad"), "{");

    write_file_atomically(path, replaced(contents_of(path), "lfp", "nmc"));
    EXPECT_FALSE(store.load(at(20), notices));
}

}  // namespace
}  // namespace cellkeeper
