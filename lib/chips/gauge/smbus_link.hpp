#pragma once

#include <map>

#include "chips/gauge/link.hpp"

namespace cellkeeper::gauge {

/// SMBus words, and blocks through ManufacturerBlockAccess. The frames and their PEC are built
/// here from plain I2C transfers, since the kernel's SMBus blocks end two bytes too soon.
class SmbusLink final : public Link {
public:
    SmbusLink(I2cBus& bus, Clock& clock, std::uint8_t address, bool pec)
        : Link(bus, clock, address), pec_(pec) {}

    [[nodiscard]] bool reads_like_a_gauge() override;
    [[nodiscard]] bool has_pec() const override { return pec_; }
    [[nodiscard]] bool guards_writes() const override { return pec_; }
    [[nodiscard]] std::vector<double> read_cell_voltages_v(std::size_t count) override;

    void send(std::uint16_t code) override;
    void send_key(std::uint16_t half) override;
    void write_flash(std::uint16_t address, ByteView data) override { write_block(address, data); }

private:
    [[nodiscard]] std::uint8_t code_of(Word word) const override { return word.smbus; }
    [[nodiscard]] std::uint16_t fetch_word(std::uint8_t code) override;
    [[nodiscard]] std::optional<Block> fetch_reply(const Query& query) override;

    void write_block(std::uint16_t code, ByteView data);
    void write_frame(std::vector<std::uint8_t> frame);
    /// This many bytes, and the PEC after them.
    [[nodiscard]] std::vector<std::uint8_t> read_frame(std::uint8_t command, std::size_t size);
    void require_pec(std::uint8_t command, ByteView frame, std::size_t size) const;

    bool pec_;
    std::map<std::uint16_t, std::size_t> reply_bytes_;  ///< by query, as last seen
};

}  // namespace cellkeeper::gauge
