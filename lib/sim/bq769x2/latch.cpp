#include "sim/bq769x2/latch.hpp"

#include <algorithm>

namespace cellkeeper::sim::bq769x2 {

void Latch::judge(bool tripped, double current_ma, Instant now) {
    if (tripped && !tripped_) {
        ++trips_;
        counted_at_ = now;
        latched_ = latched_ || trips_ >= memory_->u1(settings_);
    } else if (alert() && now - counted_at_ >= 1s * memory_->u1(settings_ + 1)) {
        --trips_;
        counted_at_ = now;
    }
    tripped_ = tripped;

    const bool may_recover = (memory_->u2(setting::protection_config) >> recovery_bit_) % 2 != 0;
    if (!latched_ || !may_recover || current_ma < memory_->i2(settings_ + 3)) {
        recovering_since_ = Instant::max();
        return;
    }
    recovering_since_ = std::min(recovering_since_, now);
    if (now - recovering_since_ >= 1s * memory_->u1(settings_ + 2)) {
        release();
    }
}

void Latch::release() {
    trips_ = 0;
    latched_ = false;
}

}  // namespace cellkeeper::sim::bq769x2
