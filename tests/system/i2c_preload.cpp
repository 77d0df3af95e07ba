// Preloaded into the daemon, in place of the kernel's i2c-dev. It checks each ioctl as i2c-dev does
// and hands the bytes to the FakeAdapter behind the node.

#include <algorithm>
#include <cerrno>
#include <cstdarg>
#include <filesystem>
#include <span>

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/syscall.h>

#include "i2c_wire.hpp"

namespace cellkeeper::test {
namespace {

using Bytes = std::span<std::uint8_t>;
using wire::Operation;

constexpr unsigned long max_address = 0x7f;

/// An open device node. Members return what the system call would: a result, or minus an errno.
class Node {
public:
    explicit Node(int fd) : fd_(fd) {}

    [[nodiscard]] int control(unsigned long command, void* argument) const {
        switch (command) {
        case I2C_FUNCS:
            return functions(static_cast<unsigned long*>(argument));
        case I2C_SLAVE:
            return claim(reinterpret_cast<unsigned long>(argument));
        case I2C_RDWR:
            return plain(static_cast<const i2c_rdwr_ioctl_data*>(argument));
        case I2C_SMBUS:
            return smbus(static_cast<const i2c_smbus_ioctl_data*>(argument));
        default:  // the rest override a kernel driver or change the adapter for all its users
            return -ENOTTY;
        }
    }

private:
    [[nodiscard]] wire::Reply ask(const wire::Request& request) const {
        std::error_code ignored;
        const auto node =
            std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(fd_), ignored);
        const int adapter =
            wire::open_socket(node.string() + wire::socket_suffix, SOCK_SEQPACKET, connect);
        if (adapter < 0) {
            return {.error = ENOTTY};
        }
        wire::Reply reply{.error = ENODEV};
        send(adapter, &request, sizeof request, MSG_NOSIGNAL);
        // A real transfer cannot be interrupted either.
        TEMP_FAILURE_RETRY(recv(adapter, &reply, sizeof reply, 0));
        close(adapter);
        return reply;
    }

    [[nodiscard]] int transfer(Operation operation, long address, Bytes written, Bytes read) const {
        wire::Request request{operation, static_cast<std::uint8_t>(address), written.size(),
                              read.size()};
        std::ranges::copy(written, request.written.begin());
        const auto reply = ask(request);
        if (reply.error == 0) {
            std::copy_n(reply.read.begin(), read.size(), read.begin());
        }
        return -reply.error;
    }

    [[nodiscard]] int functions(unsigned long* result) const {
        if (result == nullptr) {
            return -EFAULT;
        }
        const auto reply = ask({Operation::functions});
        *result = reply.functions;
        return -reply.error;
    }

    // The address belongs to the open file, so the file's offset is the place to keep it.
    [[nodiscard]] long claimed_address() const { return static_cast<int>(lseek(fd_, 0, SEEK_CUR)); }

    [[nodiscard]] int claim(unsigned long address) const {
        if (address > max_address) {
            return -EINVAL;
        }
        const int result = transfer(Operation::claim_address, static_cast<long>(address), {}, {});
        if (result == 0) {
            lseek(fd_, static_cast<off_t>(address), SEEK_SET);
        }
        return result;
    }

    /// Like many real adapters, this one takes a write, a read, or a write and then a read.
    [[nodiscard]] int plain(const i2c_rdwr_ioctl_data* call) const {
        if (call == nullptr) {
            return -EFAULT;
        }
        if (call->msgs == nullptr || call->nmsgs == 0 || call->nmsgs > I2C_RDWR_IOCTL_MAX_MSGS) {
            return -EINVAL;
        }
        const auto address = call->msgs[0].addr;
        Bytes written;
        Bytes read;
        for (const auto& message : std::span(call->msgs, call->nmsgs)) {
            if (message.len > wire::max_message_bytes || message.addr > max_address) {
                return -EINVAL;
            }
            auto& bytes = message.flags == I2C_M_RD ? read : written;
            if ((message.flags & ~I2C_M_RD) != 0 || message.addr != address || message.len == 0 ||
                !bytes.empty() || !read.empty()) {
                return -EOPNOTSUPP;
            }
            bytes = {message.buf, message.len};
        }
        const int result = transfer(Operation::plain_transfer, address, written, read);
        return result < 0 ? result : static_cast<int>(call->nmsgs);
    }

    [[nodiscard]] int smbus(const i2c_smbus_ioctl_data* call) const {
        if (call == nullptr) {
            return -EFAULT;
        }
        if (call->size > I2C_SMBUS_I2C_BLOCK_DATA || call->read_write > I2C_SMBUS_READ) {
            return -EINVAL;
        }
        const bool reading = call->read_write == I2C_SMBUS_READ;
        if (call->size == I2C_SMBUS_QUICK) {
            return -EOPNOTSUPP;
        }
        if (call->size == I2C_SMBUS_BYTE && !reading) {
            return smbus_register(*call, {});
        }
        if (call->data == nullptr) {
            return -EINVAL;
        }
        auto& block = call->data->block;
        switch (call->size) {
        case I2C_SMBUS_BYTE:
            return transfer(Operation::smbus_transfer, claimed_address(), {}, {block, 1});
        case I2C_SMBUS_BYTE_DATA:
            return smbus_register(*call, {block, 1});
        case I2C_SMBUS_WORD_DATA:
            return smbus_register(*call, {block, 2});
        case I2C_SMBUS_I2C_BLOCK_BROKEN:
            block[0] = reading ? std::uint8_t{I2C_SMBUS_BLOCK_MAX} : block[0];
            [[fallthrough]];
        case I2C_SMBUS_I2C_BLOCK_DATA:
            return block[0] > I2C_SMBUS_BLOCK_MAX ? -EINVAL
                                                  : smbus_register(*call, {&block[1], block[0]});
        default:
            return -EOPNOTSUPP;
        }
    }

    [[nodiscard]] int smbus_register(const i2c_smbus_ioctl_data& call, Bytes data) const {
        std::array<std::uint8_t, 1 + I2C_SMBUS_BLOCK_MAX> written{call.command};
        if (call.read_write == I2C_SMBUS_READ) {
            return transfer(Operation::smbus_transfer, claimed_address(), Bytes(written).first(1),
                            data);
        }
        std::ranges::copy(data, written.begin() + 1);
        return transfer(Operation::smbus_transfer, claimed_address(),
                        Bytes(written).first(1 + data.size()), {});
    }

    int fd_;
};

}  // namespace
}  // namespace cellkeeper::test

extern "C" int ioctl(int fd, unsigned long command, ...) {
    std::va_list arguments;
    va_start(arguments, command);
    void* const argument = va_arg(arguments, void*);
    va_end(arguments);

    if (command < I2C_RETRIES || command > I2C_SMBUS) {
        return static_cast<int>(syscall(SYS_ioctl, fd, command, argument));
    }
    const int result = cellkeeper::test::Node(fd).control(command, argument);
    if (result < 0) {
        errno = -result;
        return -1;
    }
    return result;
}
