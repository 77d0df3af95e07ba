#include "transport/linux_i2c_bus.hpp"

#include <cerrno>
#include <filesystem>

#include <fcntl.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/file.h>

#include "transport/i2c_errors.hpp"
#include "transport/tty_errors.hpp"

// Transfers through the ioctls themselves are tested on the daemon, in tests/system.
namespace cellkeeper {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

struct NodeTest : testing::Test {
    ~NodeTest() override { std::filesystem::remove(path); }

    [[nodiscard]] FileDescriptor open_node() const {
        return FileDescriptor(::open(path.c_str(), O_RDWR | O_CREAT, 0600));
    }

    [[nodiscard]] bool stranger_can_lock() const {
        return ::flock(open_node().get(), LOCK_EX | LOCK_NB) == 0;
    }

    std::string path = testing::TempDir() + "cellkeeper-node-" + std::to_string(::getpid());
};

TEST_F(NodeTest, AMissingNodeSaysToEnableTheBus) {
    EXPECT_THAT([&] { LinuxI2cBus(path).open(); },
                ThrowsMessage<DeviceError>(HasSubstr("i2c-dev")));
}

TEST_F(NodeTest, AnOrdinaryFileIsNotABus) {
    const FileDescriptor node = open_node();
    EXPECT_THAT([&] { LinuxI2cBus(path).open(); },
                ThrowsMessage<DeviceError>(HasSubstr("not an I2C bus")));
    EXPECT_TRUE(stranger_can_lock());
}

TEST_F(NodeTest, ANodeThatSomeoneElseHoldsIsRefused) {
    const FileDescriptor stranger = open_node();
    ASSERT_EQ(::flock(stranger.get(), LOCK_EX), 0);
    EXPECT_THAT([&] { LinuxI2cBus(path).open(); }, ThrowsMessage<DeviceError>(HasSubstr("in use")));
}

TEST_F(NodeTest, PacksOnOneBusHoldItUntilTheLastIsGone) {
    NodeLock first = lock_node(open_node(), path);
    NodeLock second = lock_node(open_node(), path);
    first.reset();
    EXPECT_FALSE(stranger_can_lock());
    second.reset();
    EXPECT_TRUE(stranger_can_lock());
}

TEST_F(NodeTest, AReplacedNodeIsNoticed) {
    const FileDescriptor node = open_node();
    EXPECT_TRUE(is_still_at(node, path));
    std::filesystem::remove(path);
    const FileDescriptor replacement = open_node();
    EXPECT_FALSE(is_still_at(node, path));
}

TEST_F(NodeTest, AnErrorKeepsTheNodeAndErrno) {
    const auto comes_from = [&](int error_number) {
        return testing::Throws<DeviceError>(testing::Property(
            &DeviceError::source, ErrorSource{.device = path, .error_number = error_number}));
    };
    const auto open_bus = [&] { LinuxI2cBus(path).open(); };
    EXPECT_THAT(open_bus, comes_from(ENOENT));
    const FileDescriptor stranger = open_node();
    EXPECT_THAT(open_bus, comes_from(ENOTTY));
    ASSERT_EQ(::flock(stranger.get(), LOCK_EX), 0);
    EXPECT_THAT(open_bus, comes_from(EWOULDBLOCK));
}

TEST(DeviceErrors, KeepTheirSourceEvenInOtherWords) {
    for (const int number : {EBUSY, EREMOTEIO, EAGAIN, EIO, ETIMEDOUT, EACCES, ENOTTY}) {
        const ErrorSource chip{.device = "/dev/x", .address = 8, .error_number = number};
        EXPECT_EQ(i2c_address_error(number, "/dev/x", 8).source(), chip);
        EXPECT_EQ(i2c_transfer_error(number, "/dev/x", 8).reworded("other words").source(), chip);
        const ErrorSource node{.device = "/dev/x", .error_number = number};
        EXPECT_EQ(i2c_open_error(number, "/dev/x").source(), node);
        EXPECT_EQ(tty_open_error(number, "/dev/x").source(), node);
        EXPECT_EQ(tty_transfer_error(number, "/dev/x").source(), node);
    }
}

TEST(I2cErrors, AMissingAcknowledgeIsNoAnswerOnEachAdapter) {
    const auto error_of = [](int number, std::string_view adapter) {
        return i2c_transfer_error(number, "/dev/i2c-9", 8, adapter);
    };
    for (const DeviceError& error : {error_of(ETIMEDOUT, "CP2112 SMBus Bridge on hidraw0"),
                                     error_of(EIO, "FT260 usb-i2c bridge")}) {
        EXPECT_EQ(error.fault(), DeviceFault::no_answer);
        EXPECT_THAT(error.what(), testing::EndsWith("powered and awake"));
    }
    for (const DeviceError& error : {error_of(ETIMEDOUT, "bcm2835 (i2c@7e804000)"),
                                     error_of(EIO, "CP2112 SMBus Bridge on hidraw0")}) {
        EXPECT_EQ(error.fault(), DeviceFault::bus_failure);
        EXPECT_THAT(error.what(), HasSubstr("clock stretching"));
    }
    EXPECT_THAT(error_of(ETIMEDOUT, "").what(),
                testing::AllOf(HasSubstr("no answer from address 0x08"), HasSubstr("stretching")));
}

TEST(I2cErrors, SayWhatToDo) {
    EXPECT_THAT(i2c_open_error(EACCES, "/dev/i2c-1").what(), HasSubstr("group i2c"));
    EXPECT_THAT(i2c_address_error(EBUSY, "/dev/i2c-1", 8).what(), HasSubstr("kernel driver"));
    for (const int nack : {ENXIO, EREMOTEIO}) {
        EXPECT_THAT(i2c_transfer_error(nack, "/dev/i2c-1", 8).what(),
                    HasSubstr("no answer from address 0x08 on /dev/i2c-1"));
    }
    EXPECT_THAT(i2c_transfer_error(EIO, "/dev/i2c-1", 8).what(), HasSubstr("clock stretching"));
}

}  // namespace
}  // namespace cellkeeper
