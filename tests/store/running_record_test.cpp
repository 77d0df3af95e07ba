#include "store/running_record.hpp"

#include <gmock/gmock.h>

#include "support/config_files.hpp"

namespace cellkeeper {
namespace {

class RunningRecord : public testing::Test {
protected:
    std::vector<std::string> packs_in(const std::string& record) {
        std::vector<std::string> packs;
        for (const RecordedPack& pack : parse_record(record, "running.toml", problems)) {
            packs.push_back(pack.config.name + " on " + pack.config.hardware.device);
        }
        return packs;
    }

    std::string version1 = source_file("tests/store/samples/version1.running.toml");
    std::string version2 = source_file("tests/store/samples/version2.running.toml");
    std::vector<std::string> problems;
};

TEST_F(RunningRecord, ReadsVersion1) {
    EXPECT_THAT(packs_in(version1),
                testing::ElementsAre("garage on /dev/i2c-1", "shed on /dev/i2c-3"));
    EXPECT_THAT(problems, testing::IsEmpty());
}

TEST_F(RunningRecord, ReadsAndWritesVersion2) {
    EXPECT_THAT(packs_in(version2),
                testing::ElementsAre("garage on /dev/i2c-1", "garage on /dev/i2c-4"));
    EXPECT_EQ(to_record(parse_record(version2, "running.toml", problems)), version2);
    EXPECT_THAT(problems, testing::IsEmpty());
}

TEST_F(RunningRecord, KeepsAFileHoweverItWasSaved) {
    std::string utf16 = "\xFF\xFE";
    for (const char letter : version1) {
        utf16 += {letter, '\0'};
    }
    for (const std::string& file :
         {utf16, "\xEF\xBB\xBF" + version1, version1.substr(0, version1.size() - 1),
          version1 + "# cellkeeper record 2: 1 bytes, for packs x\n"}) {
        EXPECT_THAT(packs_in(to_record(packs_in_file(file, "a.toml", Curves::ignore))),
                    testing::ElementsAre("garage on /dev/i2c-1", "shed on /dev/i2c-3"));
    }
    EXPECT_THAT(problems, testing::IsEmpty());
}

TEST_F(RunningRecord, SaysThatItIsCutOffAndKeepsTheWholeSections) {
    const std::size_t second_section = version2.rfind("# cellkeeper");
    for (std::size_t size = second_section + 1; size < version2.size(); size += 7) {
        problems.clear();
        EXPECT_THAT(packs_in(version2.substr(0, size)),
                    testing::ElementsAre("garage on /dev/i2c-1"));
        EXPECT_THAT(problems, testing::ElementsAre(testing::HasSubstr("damaged")));
    }
}

}  // namespace
}  // namespace cellkeeper
