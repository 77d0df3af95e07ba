#include <fmt/core.h>
#include <gmock/gmock.h>

#include "support/config_files.hpp"

namespace cellkeeper::link_keys {
namespace {

using testing::HasSubstr;
using Line = WakeWiring::Line;

/// What a test appends starts on line 7.
std::string chain_table(const std::string& chip = "bq76pl455a", const std::string& name = "a",
                        const std::string& device = "/dev/ttyUSB0") {
    return fmt::format(
        "[pack.{}]\nchip = '{}'\ndevice = '{}'\ncells = 16\nchemistry = 'lfp'\ncapacity = 100\n",
        name, chip, device);
}

std::optional<WakeWiring> wake_of(const std::string& keys) {
    return pack_of(chain_table() + keys).hardware.wake;
}

TEST(WakeKeys, NameAModemLineOrAGpioLine) {
    EXPECT_EQ(wake_of(""), std::nullopt);
    EXPECT_EQ(wake_of("wake = 'DTR'"), WakeWiring{.line = Line::dtr});
    EXPECT_EQ(wake_of("wake = 'rts'\nwake_inverted = true"),
              (WakeWiring{.line = Line::rts, .inverted = true}));
    EXPECT_EQ(wake_of("wake = 'gpiochip2:17'"), (WakeWiring{Line::gpio, "/dev/gpiochip2", 17}));
    EXPECT_EQ(wake_of("wake = '/dev/My:Pins:0'"), (WakeWiring{Line::gpio, "/dev/My:Pins", 0}));
}

TEST(WakeKeys, AnythingElseIsRefusedWithTheForms) {
    for (const char* text : {"", "17", "cts", "gpiochip0", "gpiochip0:", "gpiochip0:-1", ":17",
                             "gpiochip0:1x", "gpio:17", "gpiochip0:4294967296"}) {
        EXPECT_THAT(problems_of(chain_table() + fmt::format("wake = '{}'", text)),
                    testing::AllOf(HasSubstr("f:7: wake: "), HasSubstr("\"gpiochip0:17\"")))
            << text;
    }
    EXPECT_THAT(problems_of(chain_table() + "wake = 17"), HasSubstr("f:7: wake: "));
    EXPECT_THAT(problems_of(chain_table() + "wake_inverted = true"),
                HasSubstr("f:7: wake_inverted: there is no line"));
}

TEST(WakeKeys, AreRefusedForAPartWithoutThePin) {
    EXPECT_THAT(problems_of(chain_table("bq79616") + "wake = 'dtr'"),
                HasSubstr("f:7: wake: no wake line is driven for a bq79616"));
    EXPECT_THAT(problems_of(minimal_file + "wake_inverted = false"),
                HasSubstr("f:8: wake_inverted: no wake line is driven for a bq76907"));
}

TEST(WakeKeys, TwoPacksCannotShareAGpioLine) {
    const auto problems = [](const std::string& first, const std::string& second) {
        return problems_of(fmt::format("{}wake = '{}'\n{}wake = '{}'", chain_table(), first,
                                       chain_table("bq76pl455a", "b", "/dev/ttyUSB1"), second));
    };
    EXPECT_THAT(problems("gpiochip0:17", "/dev/gpiochip0:17"),
                HasSubstr("f:14: wake: pack a already uses this line"));
    EXPECT_EQ(problems("gpiochip0:17", "gpiochip0:18"), "");
    EXPECT_EQ(problems("gpiochip0:17", "gpiochip1:17"), "");
    EXPECT_EQ(problems("dtr", "dtr"), "");
}

TEST(UartKeys, AChainHasNoAddress) {
    EXPECT_THAT(problems_of(chain_table("bq79616") + "address = 0x08"),
                HasSubstr("f:7: address: a bq79616 is on a UART"));
}

TEST(UartKeys, TwoPacksCannotShareAPort) {
    EXPECT_THAT(problems_of(chain_table() + chain_table("bq79616", "b", "/dev/./ttyUSB0")),
                HasSubstr("f:9: device: pack a already uses \"/dev/./ttyUSB0\"; a serial port "
                          "serves one chain"));
    EXPECT_THAT(problems_of(minimal_file + chain_table("bq79616", "b", "/dev/i2c-1")),
                HasSubstr("a serial port serves one chain"));
    EXPECT_EQ(problems_of(chain_table("bq79616", "a", "sim") + chain_table("bq79616", "b", "sim")),
              "");
}

}  // namespace
}  // namespace cellkeeper::link_keys
