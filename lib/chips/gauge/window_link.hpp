#pragma once

#include "chips/gauge/link.hpp"

namespace cellkeeper::gauge {

/// Plain I2C registers, and blocks through the window at 0x3E-0x61, which has a checksum.
class WindowLink final : public Link {
public:
    using Link::Link;

    [[nodiscard]] bool reads_like_a_gauge() override;
    [[nodiscard]] bool has_pec() const override { return false; }
    [[nodiscard]] bool guards_writes() const override { return true; }
    [[nodiscard]] std::vector<double> read_cell_voltages_v(std::size_t count) override;

    void send(std::uint16_t code) override { write_window(code, {}); }
    void send_key(std::uint16_t half) override { send(half); }
    void write_flash(std::uint16_t address, ByteView data) override;

private:
    [[nodiscard]] std::uint8_t code_of(Word word) const override { return word.window; }
    [[nodiscard]] std::uint16_t fetch_word(std::uint8_t code) override;
    [[nodiscard]] std::optional<Block> fetch_reply(const Query& query) override;

    void write_window(std::uint16_t code, ByteView data);
};

}  // namespace cellkeeper::gauge
