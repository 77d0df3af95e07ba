#include "chips/bq769x0/recovery.hpp"

#include <algorithm>

#include "chips/bq769x0/registers.hpp"

namespace cellkeeper::bq769x0 {
namespace {

constexpr Duration longest_wait = 10min;
constexpr Duration forgiven_after = 10min;

constexpr unsigned internal_faults = stat::device_xready | stat::ovrd_alert;
constexpr unsigned current_faults = stat::scd | stat::ocd;

}  // namespace

std::uint8_t Recovery::flags_to_clear(std::uint8_t sys_stat, Margins margins, Instant now) {
    unsigned flags = 0;
    flags |= margins.below_overvoltage ? stat::ov : 0U;
    flags |= margins.above_undervoltage ? stat::uv : 0U;
    flags |= internal_.is_due(has_any(sys_stat, internal_faults), now) ? internal_faults : 0U;
    flags |= overcurrent_.is_due(has_any(sys_stat, current_faults), now) ? current_faults : 0U;
    return static_cast<std::uint8_t>(flags & sys_stat);
}

std::uint8_t Recovery::fets_allowed(std::uint8_t sys_stat) {
    const bool charge = !has_any(sys_stat, internal_faults | stat::ov);
    const bool discharge = !has_any(sys_stat, internal_faults | current_faults | stat::uv);
    return static_cast<std::uint8_t>((charge ? ctrl2_chg_on : 0U) |
                                     (discharge ? ctrl2_dsg_on : 0U));
}

bool Recovery::Retry::is_due(bool latched, Instant now) {
    if (!latched) {
        due_at_.reset();
        return false;
    }
    if (!due_at_) {
        const bool repeated = cleared_at_ && now - *cleared_at_ < forgiven_after;
        wait_ = repeated ? std::min(2 * wait_, longest_wait) : first_wait_;
        due_at_ = now + wait_;
    }
    if (now < *due_at_) {
        return false;
    }
    due_at_.reset();
    cleared_at_ = now;
    return true;
}

}  // namespace cellkeeper::bq769x0
