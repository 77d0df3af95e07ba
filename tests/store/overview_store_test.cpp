#include "store/overview_store.hpp"

#include <gmock/gmock.h>

#include "support/config_files.hpp"

namespace cellkeeper {
namespace {

class StoredLog : public testing::Test {
protected:
    ScratchDirectory directory;
    std::filesystem::path path = directory.path / "a.log.json";
    OverviewStore store{"a", directory.path, real_disk()};
    std::string sample =
        contents_of(CELLKEEPER_SOURCE_DIR "/tests/store/samples/version1.log.json");
    std::vector<std::string> notices;
};

TEST_F(StoredLog, ReadsVersion1Whole) {
    write_file_atomically(path, sample);
    const OverviewMemory memory = store.load(notices).value();
    EXPECT_EQ(memory.day_start, (DayStart{20270115, 5000.5, 4000}));
    EXPECT_EQ(memory.events.at(0).severity, Severity::critical);
    EXPECT_TRUE(memory.events.at(1).lasts());
    EXPECT_EQ(to_json(memory), sample);
}

TEST_F(StoredLog, AFullLogWithBracketsInItsTextsReadsBack) {
    store.save({.events = std::vector(EventLog::capacity, Event{.detail = "see [pack.a] {1}"})});
    EXPECT_EQ(store.load(notices).value().events.size(), EventLog::capacity);
}

TEST_F(StoredLog, ADamagedOrNewerOneIsSetAside) {
    for (const std::string& bytes :
         {sample.substr(0, 200), replaced(sample, "\"version\": 1", "\"version\": 2")}) {
        write_file_atomically(path, bytes);
        EXPECT_FALSE(store.load(notices));
        EXPECT_FALSE(is_present(path));
    }
    EXPECT_THAT(notices, testing::ElementsAre(testing::HasSubstr("not JSON"),
                                              testing::HasSubstr("format version 2")));
}

}  // namespace
}  // namespace cellkeeper
