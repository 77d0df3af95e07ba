#include "support/test_bus.hpp"

#include <algorithm>
#include <sstream>

#include <fmt/format.h>

#include "core/device_error.hpp"

namespace cellkeeper::test {

void TestBus::write(std::uint8_t address, std::span<const std::uint8_t> bytes) {
    const std::string transfer = "W " + to_hex(bytes);
    if (admit(transfer, bytes.size() - 1)) {
        log.push_back(transfer);
        inner_.i2c().write(address, bytes);
    }
}

void TestBus::read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) {
    const std::string transfer = fmt::format("R {:02X}", reg);
    admit(transfer, reply.size());
    inner_.i2c().read(address, reg, reply);
    if (alter_reply) {
        alter_reply(reg, reply);
    }
    log.push_back(transfer + ": " + to_hex(reply));
}

void TestBus::Port::send(std::span<const std::uint8_t> bytes) {
    const std::string transfer =
        bytes.size() == 1 ? fmt::format("P {}", baud_) : "W " + to_hex(bytes);
    if (!bus_.unplugged && (!bus_.before || bus_.before(transfer))) {
        bus_.log.push_back(transfer);
        bus_.inner_.uart().send(bytes);
    }
}

std::size_t TestBus::Port::receive(std::span<std::uint8_t> reply, Duration time_out) {
    const auto heard = reply.first(bus_.inner_.uart().receive(reply, time_out));
    if (bus_.alter_reply) {
        bus_.alter_reply(0, heard);
    }
    bus_.log.push_back("R: " + to_hex(heard));
    return heard.size();
}

std::vector<std::string> TestBus::logged(std::string_view prefix) const {
    std::vector<std::string> found;
    std::ranges::copy_if(log, std::back_inserter(found),
                         [&](const std::string& line) { return line.starts_with(prefix); });
    return found;
}

bool TestBus::admit(const std::string& transfer, std::size_t payload_bytes) const {
    if (payload_bytes > payload_limit) {
        throw std::logic_error(transfer + " is too long for this adapter");
    }
    if (unplugged) {
        throw DeviceError(DeviceFault::no_answer, "no answer: unplugged");
    }
    return !before || before(transfer);
}

std::vector<std::uint8_t> from_hex(const std::string& text) {
    std::vector<std::uint8_t> bytes;
    std::istringstream words(text);
    for (unsigned byte = 0; words >> std::hex >> byte;) {
        bytes.push_back(static_cast<std::uint8_t>(byte));
    }
    return bytes;
}

std::string to_hex(std::span<const std::uint8_t> bytes) {
    return fmt::format("{:02X}", fmt::join(bytes, " "));
}

}  // namespace cellkeeper::test
