#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "chips/gauge/commands.hpp"
#include "core/clock.hpp"
#include "core/device_error.hpp"
#include "transport/bytes.hpp"
#include "transport/error_counts.hpp"
#include "transport/i2c_bus.hpp"

namespace cellkeeper::gauge {

/// The way to a gauge's commands, whatever their framing. Reads are retried, for longer than a
/// gauge stays silent while it writes its own flash. Whatever changes the gauge is sent once.
class Link {
public:
    Link(I2cBus& bus, Clock& clock, std::uint8_t address)
        : bus_(bus), clock_(clock), address_(address) {}
    virtual ~Link() = default;

    /// By reads alone: what answers may be an EEPROM, or someone else's battery.
    [[nodiscard]] virtual bool reads_like_a_gauge() = 0;
    /// Throws DeviceError (not_ready) if the pack's voltage reads as all zeros or all ones.
    void require_ready();
    /// Whether a PEC covers every transfer.
    [[nodiscard]] virtual bool has_pec() const = 0;
    /// Whether a gauge would notice a corrupted write to its flash.
    [[nodiscard]] virtual bool guards_writes() const = 0;

    [[nodiscard]] std::uint16_t read(Word word) { return read_word(code_of(word)); }
    [[nodiscard]] std::int16_t read_signed(Word word);
    [[nodiscard]] Block read(const Query& query);
    /// For a reply that never changes. Without a PEC, only two equal ones are believed.
    [[nodiscard]] Block read_constant(const Query& query);
    /// For a query that this firmware may lack, which is no error: empty if there is no reply.
    [[nodiscard]] Block try_read(const Query& query);
    [[nodiscard]] virtual std::vector<double> read_cell_voltages_v(std::size_t count) = 0;

    /// Runs a subcommand, or selects what to read.
    virtual void send(std::uint16_t code) = 0;
    virtual void send_key(std::uint16_t half) = 0;
    virtual void write_flash(std::uint16_t address, ByteView data) = 0;

    /// For a look at an address where there may well be nothing.
    void give_up_early() { max_attempts_ = 2; }
    [[nodiscard]] ErrorCounts error_counts() const { return errors_; }

protected:
    /// Of a quantity that cannot be 0xFFFF, which is what an idle bus reads as.
    [[nodiscard]] std::uint16_t read_word(std::uint8_t code);
    [[nodiscard]] DeviceError corrupt(std::string_view what) const;

    [[nodiscard]] I2cBus& bus() const { return bus_; }
    [[nodiscard]] std::uint8_t address() const { return address_; }

private:
    [[nodiscard]] virtual std::uint8_t code_of(Word word) const = 0;
    [[nodiscard]] virtual std::uint16_t fetch_word(std::uint8_t code) = 0;
    /// Empty while the gauge offers something else than the reply to this query.
    [[nodiscard]] virtual std::optional<Block> fetch_reply(const Query& query) = 0;

    [[nodiscard]] std::uint16_t fetch_believable_word(std::uint8_t code);
    [[nodiscard]] Block ask(const Query& query, Duration first_wait);
    [[nodiscard]] Block select_and_fetch(const Query& query, Duration first_wait);
    /// Hands the exchange a time to wait for a reply, which grows with each attempt.
    void retry(const std::function<void(Duration)>& exchange);

    I2cBus& bus_;
    Clock& clock_;
    std::uint8_t address_;
    unsigned max_attempts_ = 6;
    std::optional<std::uint16_t> last_answered_;
    ErrorCounts errors_;
};

}  // namespace cellkeeper::gauge
