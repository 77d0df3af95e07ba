#pragma once

#include <optional>

#include "sim/gauge/emulator.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::gauge {

/// The security mode, and the keys that change it.
class Lock {
public:
    /// A right key takes effect after `delay`.
    Lock(const Options& options, Duration delay, ViolationLog& log);

    [[nodiscard]] Security mode(Instant now) const;
    void set(Security mode);
    void seal_on_command();
    void boot();

    /// Whether the word begins or ends the unseal key.
    [[nodiscard]] bool expects(unsigned word, Instant now) const;
    /// Takes a word that is no subcommand. Two in a row are a key.
    void offer(unsigned word, Instant now);
    /// Anything else that the host does with subcommands comes between the words of a key.
    void interrupt() { first_word_.reset(); }

private:
    [[nodiscard]] bool awaits_second_word(Instant now) const;
    void try_key(Key key, Instant now);

    Key unseal_key_;
    Duration delay_;
    ViolationLog& log_;
    Security mode_;
    bool ever_sealed_;
    Instant sealed_until_ = Instant::min();
    std::optional<std::uint16_t> first_word_;
    Instant first_word_at_;
};

}  // namespace cellkeeper::sim::gauge
