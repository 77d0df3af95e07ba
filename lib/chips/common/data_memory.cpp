#include "chips/common/data_memory.hpp"

#include <map>
#include <utility>

namespace cellkeeper {
namespace {

/// Keeps the rest of each block that it reads, since settings lie close together.
class Reader {
public:
    explicit Reader(Subcommands& chip) : chip_(chip) {}

    std::uint32_t value_of(const Field& field) {
        std::uint32_t value = 0;
        for (std::size_t offset = 0; offset < field.size; ++offset) {
            value |= std::uint32_t{byte_at(field.address + offset)} << (8 * offset);
        }
        return value;
    }

private:
    std::uint8_t byte_at(std::size_t address) {
        if (address < first_address_ || address >= first_address_ + block_.size) {
            block_ = chip_.read_block(static_cast<std::uint16_t>(address));
            first_address_ = address;
        }
        return block_.buffer[address - first_address_];
    }

    Subcommands& chip_;
    Subcommands::Reply block_;
    std::size_t first_address_ = 0;
};

std::uint32_t apply(const Setting& setting, std::uint32_t value) {
    const std::uint32_t mask = setting.mask & (0xFFFFFFFFU >> (32 - 8 * setting.field.size));
    return (value & ~mask) | (setting.value & mask);
}

}  // namespace

std::vector<Setting> differences(std::span<const Setting> wanted, const FieldReader& read) {
    std::map<std::uint16_t, Setting> by_address;
    for (const Setting& setting : wanted) {
        Setting& merged =
            by_address.try_emplace(setting.field.address, Setting{setting.field, 0, 0})
                .first->second;
        merged.value = apply(setting, merged.value);
        merged.mask |= setting.mask;
    }

    std::vector<Setting> found;
    for (const auto& [address, setting] : by_address) {
        const std::uint32_t present = read(setting.field);
        if (apply(setting, present) != present) {
            found.push_back({setting.field, apply(setting, present)});
        }
    }
    return found;
}

std::vector<Setting> differences(Subcommands& chip, std::span<const Setting> wanted) {
    return differences(wanted, reader_of(chip));
}

FieldReader reader_of(Subcommands& chip) {
    return [reader = Reader(chip)](const Field& field) mutable { return reader.value_of(field); };
}

FieldReader reader_of(std::vector<Setting> settings) {
    return [settings = std::move(settings)](const Field& field) {
        std::uint32_t value = 0;
        for (const Setting& setting : settings) {
            value = setting.field.address == field.address ? apply(setting, value) : value;
        }
        return value;
    };
}

std::uint32_t read_field(Subcommands& chip, const Field& field) {
    return Reader(chip).value_of(field);
}

void write_field(Subcommands& chip, const Setting& whole_value) {
    const auto bytes = le_bytes<4>(whole_value.value);
    chip.write(whole_value.field.address, std::span(bytes).first(whole_value.field.size));
}

}  // namespace cellkeeper
