#include "transport/register_link.hpp"

#include <deque>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/test_bus.hpp"

namespace cellkeeper::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Gives the queued replies in turn, and the last one ever after.
class CannedBus final : public I2cBus {
public:
    void write(std::uint8_t /*address*/, std::span<const std::uint8_t> /*bytes*/) override {}

    void read(std::uint8_t /*address*/, std::uint8_t /*reg*/,
              std::span<std::uint8_t> reply) override {
        auto bytes = from_hex(replies.front());
        bytes.resize(reply.size());
        std::ranges::copy(bytes, reply.begin());
        if (replies.size() > 1) {
            replies.pop_front();
        }
    }

    [[nodiscard]] std::size_t max_payload_bytes() override { return 255; }

    std::deque<std::string> replies;
};

// TI's read of cell 1 at 3013 mV, then a third byte of 0.
constexpr auto published_reply = "C5 79 0B 31 00 00";

struct RegisterLinkTest : testing::Test {
    void use_crc() {
        chip.replies = {published_reply};
        link.detect_crc(0x14);
        ASSERT_TRUE(link.crc());
        bus.log.clear();
    }

    CannedBus chip;
    TestBus bus{chip};
    ManualClock clock;
    RegisterLink link{bus, clock, 0x08, ReadCrc::covers_register};
};

TEST_F(RegisterLinkTest, ReadsThePublishedCrcFrame) {
    use_crc();
    EXPECT_EQ(le_u16(link.read<2>(0x14)), 3013);
}

TEST_F(RegisterLinkTest, WritesThePublishedCrcFrame) {
    use_crc();
    link.write(0x3E, from_hex("22 00"));
    EXPECT_THAT(bus.log, ElementsAre("W 3E 22 63 00 00"));
}

TEST_F(RegisterLinkTest, DetectsPlainFramingEvenWhereReadingsLookLikeCrcs) {
    for (const auto* reply : {"C0 04 00 00 00 00", "00 04 6E 0D 6E 0D"}) {
        chip.replies = {reply};
        link.detect_crc(0x12);
        EXPECT_FALSE(link.crc()) << reply;
    }
    EXPECT_THAT(bus.logged("W"), testing::IsEmpty());
}

TEST_F(RegisterLinkTest, OneSpoiledReplyDoesNotDecideTheFraming) {
    chip.replies = {"FF FF FF FF FF FF", published_reply};
    link.detect_crc(0x14);
    EXPECT_TRUE(link.crc());
}

TEST_F(RegisterLinkTest, RepliesThatAreAlwaysPartlyWrongAreDiagnosed) {
    for (int turn = 0; turn < 10; ++turn) {  // from 0x14 and from 0x16, whose first CRC differs
        chip.replies.insert(chip.replies.end(), {"C5 79 0B 31 0B 30", "C5 AF 0B 31 0B 30"});
    }
    EXPECT_THAT([&] { link.detect_crc(0x14); }, ThrowsMessage<DeviceError>(HasSubstr("CRC")));
}

TEST_F(RegisterLinkTest, ARetrySendsTheRegisterAgain) {
    use_crc();
    chip.replies = {"C4 79 0B 31", "C5 79 0A 31", published_reply};
    EXPECT_EQ(le_u16(link.read<2>(0x14)), 3013);
    EXPECT_EQ(bus.logged("R 14").size(), 3U);
    EXPECT_EQ(link.error_counts().crc, 2U);
}

TEST_F(RegisterLinkTest, GivesUpAfterFourAttempts) {
    bus.unplugged = true;
    EXPECT_THROW(link.read<2>(0x14), DeviceError);
    EXPECT_EQ(link.error_counts().bus, 4U);
}

TEST_F(RegisterLinkTest, DoesNotRepeatATransferThatTimedOut) {
    bus.before = [&](const std::string&) -> bool {
        clock.sleep_for(1s);
        throw DeviceError(DeviceFault::bus_failure, "timed out");
    };
    EXPECT_THROW(link.read<2>(0x14), DeviceError);
    EXPECT_EQ(link.error_counts().bus, 1U);
}

TEST_F(RegisterLinkTest, SplitsALongReadForAnSmbusAdapter) {
    bus.payload_limit = 32;
    chip.replies = {"00"};
    link.read<34>(0x40);
    EXPECT_THAT(bus.log, ElementsAre(testing::StartsWith("R 40"), "R 60: 00 00"));
}

TEST_F(RegisterLinkTest, BelievesAPlainWordOnlyWhenItRepeats) {
    chip.replies = {"80 04", "00 04", "00 04"};
    EXPECT_EQ(link.read_confirmed_u16(0x12), 0x0400);
}

}  // namespace
}  // namespace cellkeeper::test
