#include <algorithm>
#include <numeric>
#include <utility>

#include "sim/bytes.hpp"
#include "sim/gauge/port.hpp"

namespace cellkeeper::sim::gauge {
namespace {

constexpr unsigned control = 0x00;
constexpr unsigned window_start = 0x3E;
constexpr unsigned window_checksum = 0x60;
constexpr unsigned window_end = 0x62;

struct WordRegister {
    unsigned address;
    unsigned sbs_command;
};

constexpr std::array<WordRegister, 10> word_registers{{{0x06, 0x08},
                                                       {0x08, 0x09},
                                                       {0x0A, 0x16},
                                                       {0x0C, 0x0A},
                                                       {0x10, 0x0F},
                                                       {0x12, 0x10},
                                                       {0x14, 0x0B},
                                                       {0x2A, 0x17},
                                                       {0x2C, 0x0D},
                                                       {0x3C, 0x18}}};

std::uint8_t complement_of_sum(const Bytes& bytes) {
    return byte_of(~std::accumulate(bytes.begin(), bytes.end(), 0), 0);
}

class I2cPort final : public Port {
public:
    I2cPort(Commands& commands, ViolationLog& log) : commands_(commands), log_(log) {}

    bool read(std::uint8_t command, std::span<std::uint8_t> reply) override;
    bool write(std::uint8_t command, std::span<const std::uint8_t> data) override;

private:
    [[nodiscard]] std::optional<int> word_at(unsigned address) const;
    Bytes take_window(bool whole);
    Outcome write_window(std::span<const std::uint8_t> data);
    Outcome commit(std::span<const std::uint8_t> tail);

    Commands& commands_;
    ViolationLog& log_;
    Bytes staged_;  ///< an address and data, until their checksum and length arrive
};

bool I2cPort::read(std::uint8_t command, std::span<std::uint8_t> reply) {
    const std::size_t end = command + reply.size();
    if (command >= window_end || (command < window_start && !word_at(command & ~1U))) {
        commands_.note(Outcome::unsupported);
        return false;
    }
    const Bytes window = end > window_start ? take_window(end >= window_end) : Bytes{};
    for (unsigned address = command; std::uint8_t& byte : reply) {
        if (address < window_start) {
            const auto word = word_at(address & ~1U);
            byte = word ? byte_of(*word, address % 2) : junk;
        } else {
            byte = address < window_end ? window[address - window_start] : 0xFF;
        }
        ++address;
    }
    commands_.note(Outcome::ok);
    return true;
}

bool I2cPort::write(std::uint8_t command, std::span<const std::uint8_t> data) {
    if (command == window_start) {
        commands_.note(write_window(data));
    } else if (command == window_checksum) {
        commands_.note(commit(data));
    } else if (command == control && data.size() == 2) {
        commands_.note(commands_.run(first_word_of(data), {.keys = true}));
    } else {
        log_.record("write to a read-only or unsupported command", command);
        commands_.note(Outcome::denied);
        return false;
    }
    return true;
}

std::optional<int> I2cPort::word_at(unsigned address) const {
    if (address == control) {
        // Bits 14 and 13 should give the security mode, but do not on a real part.
        return commands_.sealed() ? 0x420B : 0x620B;
    }
    const auto* found = std::ranges::find(word_registers, address, &WordRegister::address);
    return found == word_registers.end() ? std::nullopt : commands_.word(found->sbs_command);
}

Bytes I2cPort::take_window(bool whole) {
    const Answer answer = commands_.take_answer(whole);
    Bytes window = little_endian(answer.echo, 2);
    window.insert(window.end(), answer.payload.begin(), answer.payload.end());
    const std::uint8_t checksum = complement_of_sum(window);
    window.resize(window_checksum - window_start, junk);
    window.push_back(checksum);
    window.push_back(static_cast<std::uint8_t>(answer.payload.size() + 4));
    return window;
}

Outcome I2cPort::write_window(std::span<const std::uint8_t> data) {
    staged_.clear();
    if (data.size() < 2 || data.size() > 2 + max_data_bytes) {
        log_.record("wrong count or length in a write to command", window_start);
        return Outcome::bad_size;
    }
    if (data.size() == 2) {
        return commands_.run(first_word_of(data), {.keys = true, .flash = true});
    }
    staged_.assign(data.begin(), data.end());
    return Outcome::ok;
}

Outcome I2cPort::commit(std::span<const std::uint8_t> tail) {
    const Bytes staged = std::exchange(staged_, {});
    if (staged.empty() || tail.size() != 2 || tail[1] != staged.size() + 2) {
        log_.record("wrong count or length in a write to command", window_checksum);
        return Outcome::bad_size;
    }
    if (tail[0] != complement_of_sum(staged)) {
        log_.record("wrong checksum in a write to", first_word_of(staged));
        return Outcome::unknown;
    }
    return commands_.write_flash(first_word_of(staged), std::span(staged).subspan(2));
}

}  // namespace

std::unique_ptr<Port> make_i2c_port(Commands& commands, ViolationLog& log) {
    return std::make_unique<I2cPort>(commands, log);
}

}  // namespace cellkeeper::sim::gauge
