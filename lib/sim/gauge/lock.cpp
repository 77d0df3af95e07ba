#include "sim/gauge/lock.hpp"

namespace cellkeeper::sim::gauge {
namespace {

constexpr Key default_unseal_key{0x0414, 0x3672};
constexpr Key full_access_key{0xFFFF, 0xFFFF};
constexpr Duration key_window = 4s;

}  // namespace

Lock::Lock(const Options& options, Duration delay, ViolationLog& log)
    : unseal_key_(options.unseal_key.value_or(default_unseal_key)),
      delay_(delay),
      log_(log),
      mode_(options.security),
      ever_sealed_(options.security == Security::sealed) {}

Security Lock::mode(Instant now) const {
    return now < sealed_until_ ? Security::sealed : mode_;
}

void Lock::set(Security mode) {
    mode_ = mode;
    ever_sealed_ = ever_sealed_ || mode == Security::sealed;
    sealed_until_ = Instant::min();
}

void Lock::seal_on_command() {
    if (!ever_sealed_) {
        log_.record("sealed a part that had never been sealed");
    }
    set(Security::sealed);
}

void Lock::boot() {
    interrupt();
    if (ever_sealed_) {
        set(Security::sealed);
    }
}

bool Lock::expects(unsigned word, Instant now) const {
    return mode_ == Security::sealed &&
           (word == unseal_key_[0] ||
            (awaits_second_word(now) && first_word_ == unseal_key_[0] && word == unseal_key_[1]));
}

void Lock::offer(unsigned word, Instant now) {
    const Key key{first_word_.value_or(0), static_cast<std::uint16_t>(word)};
    const bool starts_over = key != unseal_key_ && word == unseal_key_[0];
    if (awaits_second_word(now) && !starts_over) {
        interrupt();
        try_key(key, now);
    } else {
        first_word_ = key[1];
        first_word_at_ = now;
    }
}

bool Lock::awaits_second_word(Instant now) const {
    return first_word_ && now - first_word_at_ <= key_window;
}

void Lock::try_key(Key key, Instant now) {
    if (key == unseal_key_) {
        if (mode_ == Security::sealed) {
            mode_ = Security::unsealed;
            sealed_until_ = now + delay_;
        }
    } else if (key == full_access_key) {
        log_.record("full-access key");
        if (mode(now) == Security::unsealed) {
            mode_ = Security::full_access;
        }
    } else {
        log_.record("wrong key");
    }
}

}  // namespace cellkeeper::sim::gauge
