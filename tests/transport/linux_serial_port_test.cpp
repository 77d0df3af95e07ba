#include "transport/linux_serial_port.hpp"

#include <cerrno>
#include <csignal>
#include <fstream>
#include <numeric>
#include <thread>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/file.h>
#include <sys/wait.h>

#include "support/pty.hpp"
#include "transport/linux_device.hpp"
#include "transport/tty_errors.hpp"

// The levels of the wake line are tested on the daemon, in tests/system.
namespace cellkeeper::test::serial {
namespace {

using testing::HasSubstr;
using Bytes = std::vector<std::uint8_t>;

auto fails_with(const std::string& text) {
    return testing::ThrowsMessage<DeviceError>(HasSubstr(text));
}

struct SerialPortTest : testing::Test {
    ~SerialPortTest() override { std::filesystem::remove(path); }

    void SetUp() override {
        if (termios2 found{}; ::ioctl(pty->fd(), TCGETS2, &found) != 0 && errno == ENOSYS) {
            GTEST_SKIP() << "no termios2 here, as under qemu-user";
        }
    }

    [[nodiscard]] Bytes arrived(std::size_t count) const {
        Bytes all;
        while (all.size() < count) {
            const Bytes more = pty->read(10s);
            if (more.empty()) {
                break;
            }
            all.insert(all.end(), more.begin(), more.end());
        }
        return all;
    }

    Bytes received(std::size_t count, Duration time_out = 10s) {
        Bytes reply(count);
        reply.resize(port.receive(reply, time_out));
        return reply;
    }

    [[nodiscard]] FileDescriptor open_as_stranger() const {
        return FileDescriptor(::open(path.c_str(), O_RDWR | O_NOCTTY));
    }

    std::string path = testing::TempDir() + "cellkeeper-tty-" + std::to_string(::getpid());
    std::optional<Pty> pty{path};
    LinuxSerialPort port{path};
};

TEST_F(SerialPortTest, EveryByteGoesThroughUnchangedAndIsNotEchoed) {
    Bytes all(256);
    std::iota(all.begin(), all.end(), 0);
    port.set_baud(1'000'000);
    pty->write(all);
    EXPECT_EQ(received(256), all);
    port.send(all);
    EXPECT_EQ(arrived(256), all);
    EXPECT_EQ(pty->read(0s), Bytes{});
}

TEST_F(SerialPortTest, TakesAnyRateWithoutFlowControlOrAHangUpOnClosing) {
    termios2 left_over = pty->settings();
    left_over.c_cflag |= CSTOPB | CRTSCTS | HUPCL;
    ASSERT_EQ(::ioctl(pty->fd(), TCSETS2, &left_over), 0);
    for (const unsigned baud : {4000U, 250'000U, 1'000'000U}) {
        port.set_baud(baud);
        EXPECT_EQ(pty->settings().c_ospeed, baud);
        EXPECT_EQ(pty->settings().c_ispeed, baud);
        EXPECT_EQ(pty->settings().c_cflag & (CSTOPB | CRTSCTS | HUPCL | CLOCAL), CLOCAL);
    }
}

TEST_F(SerialPortTest, OpeningSendsNothingAndKeepsTheRate) {
    LinuxSerialPort(path).set_baud(250'000);
    port.open();
    EXPECT_EQ(pty->settings().c_ospeed, 250'000);
    EXPECT_EQ(pty->read(0s), Bytes{});
}

TEST_F(SerialPortTest, TheLastByteLeavesBeforeANewRateAndBeforeClosing) {
    const Instant began = steady_now();
    {
        LinuxSerialPort slow(path);
        slow.set_baud(200);
        slow.send(Bytes{0});
        slow.set_baud(400);
        EXPECT_GE(steady_now() - began, 50ms);
        slow.send(Bytes{1});
    }
    EXPECT_GE(steady_now() - began, 75ms);
    EXPECT_EQ(arrived(2), (Bytes{0, 1}));
}

TEST_F(SerialPortTest, AShortReplyIsWhatCameInTime) {
    port.open();
    pty->write(Bytes{1, 2, 3});
    EXPECT_EQ(received(1), Bytes{1});
    EXPECT_EQ(received(5, 20ms), (Bytes{2, 3}));
    EXPECT_EQ(received(5, 0s), Bytes{});
}

TEST_F(SerialPortTest, DiscardsWhatHasCome) {
    port.open();
    pty->write(Bytes{1, 2});
    port.discard_input();
    pty->write(Bytes{3});
    EXPECT_EQ(received(1), Bytes{3});
}

TEST_F(SerialPortTest, NeitherSignalsNorPausesCutAReplyShort) {
    port.open();
    const auto before = std::signal(SIGUSR1, [](int) {});
    const std::jthread chip([&, reader = ::pthread_self()] {
        for (const std::uint8_t byte : Bytes{1, 2, 3}) {
            std::this_thread::sleep_for(5ms);
            ::pthread_kill(reader, SIGUSR1);
            std::this_thread::sleep_for(5ms);
            pty->write(Bytes{byte});
        }
    });
    EXPECT_EQ(received(3), (Bytes{1, 2, 3}));
    std::signal(SIGUSR1, before);
}

TEST_F(SerialPortTest, AStuckPortIsAnErrorAndNoHang) {
    port.set_baud(1'000'000);
    ASSERT_EQ(::ioctl(open_as_stranger().get(), TCXONC, TCOOFF), 0);
    EXPECT_THAT([&] { port.send(Bytes{1}); }, fails_with("does not send"));
}

TEST_F(SerialPortTest, ComesBackAtItsRateAfterBeingUnplugged) {
    port.set_baud(250'000);
    pty.reset();
    EXPECT_THAT([&] { received(1); }, fails_with("hung up"));
    EXPECT_THAT([&] { port.send(Bytes{1}); }, fails_with("no such serial port"));
    pty.emplace(path);
    port.send(Bytes{2});
    EXPECT_EQ(arrived(1), Bytes{2});
    EXPECT_EQ(pty->settings().c_ospeed, 250'000);
}

TEST_F(SerialPortTest, FollowsItsLinkToAnotherPortWhenTheOldOneIsSilent) {
    port.open();
    std::filesystem::remove(path);
    const Pty other(path);
    EXPECT_EQ(received(1, 0s), Bytes{});
    port.send(Bytes{7});
    EXPECT_EQ(other.read(10s), Bytes{7});
}

TEST_F(SerialPortTest, APortThatSomeoneElseHoldsIsLeftAloneExceptToStopIt) {
    const FileDescriptor stranger = open_as_stranger();
    ASSERT_EQ(::flock(stranger.get(), LOCK_EX), 0);
    const auto flags = pty->settings().c_lflag;
    EXPECT_THAT([&] { port.open(); }, fails_with("in use by another process"));
    EXPECT_EQ(pty->settings().c_lflag, flags);

    LinuxSerialPort(path, {}, Ownership::none).send(Bytes{1});
    EXPECT_EQ(arrived(1), Bytes{1});
}

TEST_F(SerialPortTest, TwoPacksCannotShareIt) {
    port.open();
    EXPECT_THAT([&] { LinuxSerialPort(std::filesystem::canonical(path)).open(); },
                fails_with("another pack's port"));
    EXPECT_NE(::flock(open_as_stranger().get(), LOCK_EX | LOCK_NB), 0);
}

TEST_F(SerialPortTest, TheProgramsOwnTerminalIsRefused) {
    const auto open_own_terminal = [&] {
        ::setsid();
        const FileDescriptor terminal(::open(path.c_str(), O_RDWR));
        try {
            port.open();
        } catch (const DeviceError& error) {
            std::fputs(error.what(), stderr);
        }
        std::_Exit(0);
    };
    EXPECT_EXIT(open_own_terminal(), testing::ExitedWithCode(0), "own terminal");
}

TEST_F(SerialPortTest, ANodeOfTheWrongKindSaysWhichIsNeeded) {
    EXPECT_THAT([&] { LinuxDevice(Medium::i2c, path, {}).open(); }, fails_with("not an I2C bus"));
    pty.reset();
    std::ofstream(path) << "mine";
    for (const std::string& other : {path, testing::TempDir()}) {
        EXPECT_THAT([&] { LinuxDevice(Medium::uart, other, {}).open(); },
                    fails_with("not a serial port"));
    }
    EXPECT_EQ(std::filesystem::file_size(path), 4);
}

TEST_F(SerialPortTest, APtyDoesWithoutModemLines) {
    LinuxSerialPort wired(path, WakeWiring{.line = WakeWiring::Line::rts});
    wired.set_wake(true);
    wired.send(Bytes{1});
    EXPECT_EQ(arrived(1), Bytes{1});
}

TEST_F(SerialPortTest, AMissingGpioChipHindersWakingButNotStopping) {
    LinuxSerialPort wired(
        path,
        WakeWiring{.line = WakeWiring::Line::gpio, .gpio_chip = path + "-gpio", .gpio_offset = 17});
    wired.send(Bytes{1});
    EXPECT_EQ(arrived(1), Bytes{1});
    EXPECT_THAT([&] { wired.set_wake(true); }, fails_with("-gpio:17: there is no such GPIO chip"));
}

TEST(TtyErrors, SayWhatToDo) {
    EXPECT_THAT(tty_open_error(EACCES, "port").what(), HasSubstr("group dialout"));
    EXPECT_THAT(tty_rate_error(1'000'000, 921'600, "port").value().what(),
                HasSubstr("cannot make 1000000 baud, and runs at 921600"));
    EXPECT_TRUE(tty_rate_error(1'000'000, 1'011'000, "port"));
    EXPECT_FALSE(tty_rate_error(1'000'000, 991'000, "port"));
    EXPECT_THAT(tty_console_error("ttyAMA0", "tty1 ttyAMA0\n", "port").value().what(),
                HasSubstr("console="));
    EXPECT_FALSE(tty_console_error("ttyAMA1", "ttyAMA10 tty1\n", "port"));
}

}  // namespace
}  // namespace cellkeeper::test::serial
