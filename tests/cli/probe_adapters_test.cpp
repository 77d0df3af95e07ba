#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include <gmock/gmock.h>

#include "chips/survey.hpp"
#include "cli/probe/probe_findings.hpp"
#include "support/rig.hpp"
#include "transport/i2c_errors.hpp"

namespace cellkeeper::cli::adapters {
namespace {

using testing::HasSubstr;

/// Gives its own errno for every address but the chip's.
class OddBus final : public I2cBus {
public:
    OddBus(I2cBus& inner, std::uint8_t chip, int error, std::string_view name)
        : inner_(inner), chip_(chip), error_(error), name_(name) {}

    void write(std::uint8_t address, std::span<const std::uint8_t> bytes) override {
        bus_for(address).write(address, bytes);
    }
    void read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) override {
        bus_for(address).read(address, reg, reply);
    }
    std::size_t max_payload_bytes() override { return inner_.max_payload_bytes(); }

private:
    I2cBus& bus_for(std::uint8_t address) {
        if (address != chip_) {
            throw i2c_transfer_error(error_, "/dev/i2c-9", address, name_);
        }
        return inner_;
    }

    I2cBus& inner_;
    std::uint8_t chip_;
    int error_;
    std::string_view name_;
};

Findings probe_behind(std::uint8_t chip, int error, std::string_view name) {
    test::Rig rig("bq76940", 15, "address = 0x18");
    OddBus bus(rig.bus, chip, error, name);
    Findings findings = probe_bus(bus, rig.clock, "/dev/i2c-9", known_addresses());
    rig.excuse_violations();  // it tries the other families' reads too
    return findings;
}

TEST(ProbeAdapters, EmptyAddressesAreNoProblemWhateverTheAdapterCallsThem) {
    for (const int error : {ETIMEDOUT, EIO}) {
        for (const char* name : {"CP2112 SMBus Bridge on hidraw0", "FT260 usb-i2c bridge", ""}) {
            const Findings findings = probe_behind(0x18, error, name);
            EXPECT_EQ(findings.monitors.size(), 1U);
            EXPECT_THAT(findings.problems, testing::IsEmpty());
        }
    }
}

TEST(ProbeAdapters, ABusThatOnlyTimesOutGetsTheAdviceForSilenceAndForAStall) {
    EXPECT_THAT(probe_behind(0, ETIMEDOUT, "bcm2835").problems,
                testing::ElementsAre(
                    testing::AllOf(HasSubstr("no answer at 0x08"), HasSubstr("clock stretching"))));
}

}  // namespace
}  // namespace cellkeeper::cli::adapters
