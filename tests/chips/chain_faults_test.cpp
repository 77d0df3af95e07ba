#include <gmock/gmock.h>

#include "chips/bq76pl455a/daisy_chain.hpp"
#include "support/rig.hpp"

// One fault at the worst moment, for each of the chain drivers' defences.
namespace cellkeeper::test::chain_faults {
namespace {

using testing::HasSubstr;

/// The next so many frames that begin like this do not arrive.
void lose(Rig& rig, const std::string& beginning, int count = 1) {
    rig.bus.before = [beginning, count](const std::string& frame) mutable {
        return !frame.starts_with(beginning) || count-- <= 0;
    };
}

void reset_before(Rig& rig, const std::string& beginning) {
    rig.bus.before = [&rig, beginning, done = false](const std::string& frame) mutable {
        if (frame.starts_with(beginning) && !std::exchange(done, true)) {
            rig.chip().reset();
            rig.clock.sleep_for(5ms);
        }
        return true;
    };
}

class ChainFaults : public testing::TestWithParam<std::string> {
protected:
    void SetUp() override {
        ASSERT_TRUE(rig.run_until_bleeding());
        reconfigurations = rig.chip().reconfigurations();
    }

    Rig rig{GetParam(), 32};
    unsigned reconfigurations = 0;
};

TEST_P(ChainFaults, S6AFailureOfThePortResetsNoChip) {
    rig.bus.before = [done = false](const std::string&) mutable {
        if (!std::exchange(done, true)) {
            throw DeviceError(DeviceFault::bus_failure, "the port has failed");
        }
        return true;
    };
    rig.poll();
    ASSERT_EQ(rig.status().state, PackState::offline);
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_EQ(rig.chip().reconfigurations(), reconfigurations);
}

TEST_P(ChainFaults, S6TwoLostFramesDoNotPassForAChainThatSleeps) {
    rig.restart();
    lose(rig, "W", 2);
    rig.poll();
    EXPECT_EQ(rig.status().state, PackState::online);
    EXPECT_EQ(rig.chip().reconfigurations(), reconfigurations);
}

TEST_P(ChainFaults, AChipThatHasStoppedMeasuringIsReset) {
    rig.chip().freeze_measurements(true);
    rig.poll();
    ASSERT_THAT(rig.status().problem, HasSubstr("stopped measuring"));
    rig.chip().freeze_measurements(false);
    rig.poll();
    EXPECT_THAT(rig.status().chip_report, HasSubstr("woken"));
    EXPECT_GT(rig.chip().reconfigurations(), reconfigurations);
}

TEST_P(ChainFaults, S7TheFirstReadingAfterACrashHasSettled) {
    rig.restart();
    rig.monitor->start();
    const Sample sample = rig.monitor->measure();
    for (std::size_t cell = 0; cell < 32; ++cell) {
        EXPECT_NEAR(sample.cell_voltages_v[cell], rig.battery().voltage_v(cell), 0.0003) << cell;
    }
}

INSTANTIATE_TEST_SUITE_P(Chips, ChainFaults, testing::Values("bq79616", "bq76pl455a"),
                         [](const auto& one) { return one.param; });

// The emulated filters settle within one scan, so only the wait shows what a slower board needs.
TEST(Bq76pl455aFaults, S7TheFirstReadingAfterAStopWaitsForTheBalanceDelay) {
    Rig rig("bq76pl455a", 16, "poll_interval = 2\nbalance_delay = 0.5");
    const auto time_to_measure = [&rig] {
        const Instant began = rig.clock.now();
        rig.monitor->measure();
        return rig.clock.now() - began;
    };
    rig.writes_to_bleed(CellSet::numbered({1}));
    rig.monitor->bleed({});
    EXPECT_GE(time_to_measure(), 500ms);
    EXPECT_LT(time_to_measure(), 500ms) << "nothing has bled since";
}

TEST(Bq79616Faults, S1AStopWhoseTimersAreLostClosesNoSwitch) {
    Rig rig("bq79616", 16);
    rig.writes_to_bleed(CellSet::numbered({1}));
    rig.monitor->measure();
    lose(rig, "W D7 03 20");
    rig.bus.alter_reply = [&](auto, auto) { EXPECT_EQ(rig.bleeding(), CellSet()); };
    rig.monitor->bleed({});
    EXPECT_EQ(rig.chip().insides().mask, CellSet());
}

TEST(Bq79616Faults, TwoLostFramesOfTheAddressingAreNoBrokenCable) {
    Rig rig("bq79616", 32);
    lose(rig, "W 90 01 03 08 03", 2);
    rig.poll();
    EXPECT_EQ(rig.status().state, PackState::online) << rig.status().problem;
    rig.excuse_violations();  // for reading a chain without a top
}

TEST(Bq79616Faults, S1TheStackIsMeasuredThoughTheStartOfItsAdcWasLost) {
    Rig rig("bq79616", 16);
    lose(rig, "W D0 03 0F 06");
    rig.monitor->start();
    rig.monitor->measure();
    rig.faults().cell_errors_v[0] = 1;
    EXPECT_NEAR(rig.monitor->measure().pack_voltage_v, rig.simulation.board.stack_voltage_v(), 0.1);
}

TEST(Bq76pl455aFaults, S8ALoneChipsResetJustBeforeItsFaultsAreClearedIsNoticed) {
    Rig rig("bq76pl455a", 16);
    reset_before(rig, "W F2 52 FF C0");
    EXPECT_THAT([&] { rig.monitor->start(); },
                testing::ThrowsMessage<DeviceError>(HasSubstr("was reset")));
}

/// With a thermistor, the die and the module, 13 cells are as many channels as the factory's 16.
TEST(Bq76pl455aFaults, S7ALoneChipsResetJustBeforeItSamplesGivesNoReading) {
    Rig rig("bq76pl455a", 13);
    rig.monitor->start();
    reset_before(rig, "W E1 02 00");
    EXPECT_THAT([&] { rig.monitor->measure(); },
                testing::ThrowsMessage<DeviceError>(HasSubstr("was reset")));
}

TEST(Bq76pl455aFaults, S6StrayZerosDoNotPassForAWrongSetting) {
    Rig rig("bq76pl455a", 16);
    rig.monitor->start();
    rig.restart();
    rig.bus.alter_reply = [&, done = false](auto, std::span<std::uint8_t> reply) mutable {
        if (rig.bus.log.back().starts_with("W 81 00 0D") && !std::exchange(done, true)) {
            std::ranges::fill(reply, 0);
        }
    };
    EXPECT_THAT(rig.monitor->start(), HasSubstr("already right"));
}

/// Each reply comes only after the next question.
class LaggingPort final : public SerialPort {
public:
    explicit LaggingPort(SerialPort& port) : port_(port) {}

    void set_baud(unsigned baud) override { port_.set_baud(baud); }
    void send(std::span<const std::uint8_t> bytes) override { port_.send(bytes); }
    std::size_t receive(std::span<std::uint8_t> room, Duration time_out) override {
        Bytes reply(room.size());
        reply.resize(port_.receive(reply, time_out));
        std::swap(reply, held_);
        reply.resize(std::min(reply.size(), room.size()));
        std::ranges::copy(reply, room.begin());
        return reply.size();
    }
    void discard_input() override {}
    void set_wake(bool high) override { port_.set_wake(high); }

private:
    SerialPort& port_;
    Bytes held_;
};

TEST(Bq76pl455aFaults, S7ALateReplyDoesNotAnswerTheNextQuestion) {
    Rig rig("bq76pl455a", 16);
    rig.monitor->start();
    LaggingPort port(rig.simulation.bus.uart());
    bq76pl455a::DaisyChain chain(port, rig.clock, 1);
    EXPECT_EQ(to_hex(chain.read(0, 0x0D, 1)), "10");
    EXPECT_EQ(to_hex(chain.read(0, 0x13, 1)), "20");
}

/// Delivers only the top chip's reply to the first question in time, and keeps the order of bytes.
class StutteringPort final : public SerialPort {
public:
    explicit StutteringPort(SerialPort& inner) : inner_(inner) {}

    void set_baud(unsigned baud) override { inner_.set_baud(baud); }
    void send(std::span<const std::uint8_t> bytes) override { inner_.send(bytes); }
    void discard_input() override { inner_.discard_input(); }
    void set_wake(bool high) override { inner_.set_wake(high); }

    std::size_t receive(std::span<std::uint8_t> reply, Duration time_out) override {
        const bool is_first = !std::exchange(has_stuttered_, true);
        const auto fresh = reply.first(inner_.receive(reply, time_out));
        queue_.insert(queue_.end(), fresh.begin(), fresh.end());
        const std::size_t count = std::min(queue_.size(), reply.size() / (is_first ? 2 : 1));
        std::ranges::copy(std::span(queue_).first(count), reply.begin());
        queue_.erase(queue_.begin(),
                     is_first ? queue_.begin() + static_cast<long>(count) : queue_.end());
        return count;
    }

private:
    SerialPort& inner_;
    Bytes queue_;
    bool has_stuttered_ = false;
};

TEST(Bq76pl455aFaults, S7TheRestOfALateAnswerDoesNotSwapTheChipsReplies) {
    Rig rig("bq76pl455a", 32);
    rig.monitor->start();
    StutteringPort port(rig.simulation.bus.uart());
    bq76pl455a::DaisyChain chain(port, rig.clock, 2);
    constexpr std::uint16_t address_register = 0x0A;
    EXPECT_THAT(chain.read_all(address_register, 1), testing::ElementsAre(Bytes{0}, Bytes{1}));
}

}  // namespace
}  // namespace cellkeeper::test::chain_faults
