#pragma once

#include <optional>
#include <span>

#include "sim/gauge/lock.hpp"
#include "sim/gauge/reports.hpp"

namespace cellkeeper::sim::gauge {

inline constexpr std::size_t max_data_bytes = 32;

/// How the last command went: the low bits of BatteryStatus.
enum class Outcome : unsigned {
    ok = 0,
    busy = 1,
    unsupported = 3,
    denied = 4,
    bad_size = 6,
    unknown = 7
};

/// What a way of sending a subcommand can carry besides.
struct Path {
    bool keys = false;
    bool flash = false;
};

struct Answer {
    unsigned echo = 0;
    Bytes payload;
};

/// What the host can ask and order, whichever bus carries it.
class Commands {
public:
    Commands(Chip& chip, const Options& options, ViolationLog& log);

    void boot();

    /// By its number in the Smart Battery Data Specification.
    [[nodiscard]] std::optional<int> word(unsigned command) const;
    /// False if the word is read-only.
    bool set_word(unsigned command, unsigned value);

    Outcome run(unsigned subcommand, Path path);
    Outcome write_flash(unsigned address, std::span<const std::uint8_t> data);
    /// The previous one until the gauge has got round to the subcommand. Taking all of a block of
    /// flash moves on to the next.
    Answer take_answer(bool whole);

    void note(Outcome outcome) { outcome_ = outcome; }
    [[nodiscard]] bool busy() const { return chip_.now() < busy_until_; }
    [[nodiscard]] Security security() const { return lock_.mode(chip_.now()); }
    [[nodiscard]] bool sealed() const { return security() == Security::sealed; }
    [[nodiscard]] Reports reports() const { return {chip_, security(), timers_count_down_}; }
    [[nodiscard]] Lock& lock() { return lock_; }
    [[nodiscard]] unsigned flash_writes() const { return flash_writes_; }
    void set_flash_writes(unsigned count) { flash_writes_ = count; }

private:
    /// RemainingCapacityAlarm, RemainingTimeAlarm, BatteryMode and AtRate.
    static constexpr std::array<int, 4> writable_words_after_boot{300, 10, 0x6001, 0};

    [[nodiscard]] int capacity(int charge_mah) const;
    Outcome run_forbidden(unsigned subcommand);
    Outcome select_flash(unsigned address);
    [[nodiscard]] Answer flash_block(unsigned address) const;
    void prepare(Answer answer);
    void check_write(unsigned address, std::span<const std::uint8_t> data);

    Chip& chip_;
    ViolationLog& log_;
    Lock lock_;
    bool timers_count_down_;
    int design_mah_;
    std::array<int, 4> writable_words_ = writable_words_after_boot;
    Outcome outcome_ = Outcome::ok;
    Answer answer_;
    Answer stale_answer_;
    Instant answer_ready_at_ = Instant::min();
    Instant busy_until_ = Instant::min();
    unsigned flash_writes_ = 0;
};

}  // namespace cellkeeper::sim::gauge
