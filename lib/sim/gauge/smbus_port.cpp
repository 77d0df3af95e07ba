#include <algorithm>
#include <string_view>

#include "sim/bytes.hpp"
#include "sim/checksums.hpp"
#include "sim/gauge/port.hpp"

namespace cellkeeper::sim::gauge {
namespace {

constexpr unsigned manufacturer_access = 0x00;
constexpr unsigned manufacturer_data = 0x23;
constexpr unsigned manufacturer_block_access = 0x44;

constexpr bool is_direct_block(unsigned command) {
    return (command >= 0x50 && command <= 0x58) || (command >= 0x71 && command <= 0x76);
}

Bytes counted(Bytes block) {
    block.insert(block.begin(), static_cast<std::uint8_t>(block.size()));
    return block;
}

Bytes counted(std::string_view text) {
    return counted(Bytes(text.begin(), text.end()));
}

class SmbusPort final : public Port {
public:
    SmbusPort(std::uint8_t address, const Firmware& firmware, Commands& commands, ViolationLog& log)
        : write_address_(byte_of(2L * address, 0)),
          firmware_(firmware),
          commands_(commands),
          log_(log) {}

    bool read(std::uint8_t command, std::span<std::uint8_t> reply) override;
    bool write(std::uint8_t command, std::span<const std::uint8_t> data) override;

private:
    std::optional<Bytes> message_for(unsigned command, std::size_t bytes_wanted);
    Bytes echoed_answer(std::size_t bytes_wanted);
    bool write_word(unsigned command, unsigned value);
    void write_block(std::span<const std::uint8_t> block);
    bool refuse(Outcome outcome, std::string_view rule, unsigned command);

    std::uint8_t write_address_;
    const Firmware& firmware_;
    Commands& commands_;
    ViolationLog& log_;
};

bool SmbusPort::read(std::uint8_t command, std::span<std::uint8_t> reply) {
    if (is_direct_block(command) && commands_.sealed()) {
        commands_.note(Outcome::denied);
        return false;
    }
    auto message = message_for(command, reply.size());
    commands_.note(message ? Outcome::ok : Outcome::unsupported);
    if (!message) {
        return false;
    }
    const std::array head{write_address_, command, byte_of(write_address_ + 1, 0)};
    message->push_back(crc8_of(*message, crc8_of(head)));
    message->resize(reply.size(), 0xFF);
    std::ranges::copy(*message, reply.begin());
    return true;
}

bool SmbusPort::write(std::uint8_t command, std::span<const std::uint8_t> data) {
    const bool is_block = command == manufacturer_block_access;
    const std::size_t size = is_block ? 1U + data[0] : 2U;
    const bool count_fits = !is_block || (data[0] >= 2 && data[0] <= 2 + max_data_bytes);
    if (!count_fits || data.size() < size || data.size() > size + 1) {
        return refuse(Outcome::bad_size, "wrong count or length in a write to command", command);
    }
    const std::array head{write_address_, command};
    if (data.size() > size && data.back() != crc8_of(data.first(size), crc8_of(head))) {
        return refuse(Outcome::unknown, "wrong PEC in a write to command", command);
    }
    if (is_block) {
        write_block(data.subspan(1, data[0]));
        return true;
    }
    return write_word(command, first_word_of(data));
}

std::optional<Bytes> SmbusPort::message_for(unsigned command, std::size_t bytes_wanted) {
    switch (command) {
    case 0x20:
        return counted("Texas Instruments");
    case 0x21:
        return counted(firmware_.name);
    case 0x22:
        return counted("LION");
    case manufacturer_data:
        return counted(commands_.take_answer(false).payload);
    case manufacturer_block_access:
        return echoed_answer(bytes_wanted);
    default:
        break;
    }
    if (is_direct_block(command)) {
        const auto payload = commands_.reports().payload(command);
        return payload ? std::optional(counted(*payload)) : std::nullopt;
    }
    const auto word = commands_.word(command);
    return word ? std::optional(little_endian(*word, 2)) : std::nullopt;
}

Bytes SmbusPort::echoed_answer(std::size_t bytes_wanted) {
    Answer answer = commands_.take_answer(bytes_wanted >= 3 + max_data_bytes);
    answer.payload.insert(answer.payload.begin(),
                          {byte_of(answer.echo, 0), byte_of(answer.echo, 1)});
    return counted(std::move(answer.payload));
}

bool SmbusPort::write_word(unsigned command, unsigned value) {
    if (command == manufacturer_access) {
        commands_.note(commands_.run(value, {.keys = true}));
    } else if (commands_.set_word(command, value)) {
        commands_.note(Outcome::ok);
    } else {
        return refuse(commands_.word(command) ? Outcome::denied : Outcome::unsupported,
                      "write to a read-only or unsupported command", command);
    }
    return true;
}

void SmbusPort::write_block(std::span<const std::uint8_t> block) {
    const unsigned subject = first_word_of(block);
    commands_.note(block.size() == 2 ? commands_.run(subject, {.flash = true})
                                     : commands_.write_flash(subject, block.subspan(2)));
}

bool SmbusPort::refuse(Outcome outcome, std::string_view rule, unsigned command) {
    commands_.note(outcome);
    log_.record(rule, command);
    return false;
}

}  // namespace

std::unique_ptr<Port> make_smbus_port(std::uint8_t address, const Firmware& firmware,
                                      Commands& commands, ViolationLog& log) {
    return std::make_unique<SmbusPort>(address, firmware, commands, log);
}

}  // namespace cellkeeper::sim::gauge
