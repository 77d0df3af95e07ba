#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "sim/i2c_emulator.hpp"

namespace cellkeeper::sim::gauge {

/// `bq40z50_later` stands for R3 and up: it has longer blocks and a flash map that no host knows.
enum class Model { bq40z50_r1, bq40z50_r2, bq40z50_later, bq4050, bq28z610 };

enum class Security { full_access, unsealed, sealed };

/// In the order in which a host sends the words.
using Key = std::array<std::uint16_t, 2>;

struct Options {
    /// A part that starts in another mode has never been sealed.
    Security security = Security::sealed;
    std::optional<Key> unseal_key;  ///< none: TI's default
    /// TI does not say whether a BQ40Z50 reports the balancing time that is left, or the time as
    /// it was computed. A BQ28Z610 always counts down.
    bool timers_count_down = false;
};

/// A gauge, with what a test may see and change behind the host's back.
///
/// It starts as in a finished pack that has long been at rest: learned, set up for the board's
/// cells and thermistors, FETs on, and TI's default balancing parameters. It measures and decides
/// once a second. Its FETs do not stop the board's current.
///
/// Upset::sleep lasts until current flows, and Upset::internal_fault is a permanent failure.
/// reset() ends both, but keeps the flash and seals a part that has ever been sealed.
class Gauge : public I2cEmulator {
public:
    /// Both throw std::out_of_range outside the flash. A poke breaks no rule and is not counted.
    [[nodiscard]] virtual std::vector<std::uint8_t> peek(unsigned address, std::size_t count) = 0;
    virtual void poke(unsigned address, const std::vector<std::uint8_t>& bytes) = 0;

    [[nodiscard]] virtual Security security() = 0;
    virtual void set_security(Security security) = 0;

    /// The host's writes that reached the flash; the same as reconfigurations().
    [[nodiscard]] virtual unsigned flash_writes() const = 0;
    virtual void set_flash_writes(unsigned count) = 0;
};

/// It answers at `bus.address`. `bus.crc` has no effect: on SMBus each transaction may use PEC.
std::unique_ptr<Gauge> make(Model model, Board& board, const Clock& clock, BusOptions bus,
                            const Options& options = {});

}  // namespace cellkeeper::sim::gauge
