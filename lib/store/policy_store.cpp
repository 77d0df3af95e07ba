#include "store/policy_store.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

// A client in a loop must not wear out an SD card.
constexpr int write_burst = 120;
constexpr Duration write_interval = 10s;
constexpr Duration max_retry_delay = 10min;
constexpr std::size_t max_waiting_changes = 128;

std::string_view chemistry_of(const PackConfig& pack) {
    return traits_of(pack.hardware.chemistry).name;
}

Refusal too_many_changes(Duration wait) {
    return {Refusal::Kind::rate_limited,
            fmt::format("too many changes: {} at once are allowed, then one every {:.0f} s; "
                        "try again in {} s",
                        write_burst, to_seconds(write_interval),
                        std::chrono::ceil<std::chrono::seconds>(wait).count())};
}

std::optional<Override> override_of(const Overrides& overrides, std::string_view key) {
    const auto found = overrides.find(std::string(key));
    return found == overrides.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

PolicyStore::PolicyStore(PackConfig pack, PolicyFile::Content content)
    : pack_(std::move(pack)),
      policy_(pack_.policy),
      writes_(write_burst, write_interval),
      notices_(std::move(content.notices)) {
    if (content.stored) {
        drop_outdated(content.stored->overrides, content.stored->chemistry);
        stored_ = overrides_;
        file_is_in_doubt_ =
            content.needs_writing || stored_.size() != content.stored->overrides.size();
    }
}

void PolicyStore::update(PolicyChanges changes, Answer answer) {
    enqueue({std::move(changes), std::move(answer)});
}

void PolicyStore::reset(Answer answer) {
    enqueue({std::nullopt, std::move(answer)});
}

void PolicyStore::rebase(PackConfig pack) {
    const PackConfig earlier = std::exchange(pack_, std::move(pack));
    drop_outdated(overrides_, chemistry_of(earlier));
    planned_ = overrides_;
    const auto is_edited = [&](const auto& change) {
        const PolicySetting& setting = *find_policy_setting(change.first);
        return setting.get(earlier.policy) != setting.get(pack_.policy);
    };
    for (Request& request : std::exchange(waiting_, {})) {
        if (request.changes && std::ranges::any_of(*request.changes, is_edited)) {
            refuse_to_store(request, {Refusal::Kind::storage,
                                      "the configuration file has been edited meanwhile"});
        } else {
            waiting_.push_back(std::move(request));
        }
    }
    if (writing_) {
        let_the_file_win(pack_, writing_->to_adopt, [](const auto&, auto) {});
    }
}

std::optional<PolicyFile::Write> PolicyStore::begin_write(Instant now) {
    while (!writing_ && !waiting_.empty()) {
        Request request = std::move(waiting_.front());
        waiting_.pop_front();
        const auto overrides = after(request, overrides_);
        if (!overrides) {
            refuse_to_store(request, overrides.error());
        } else if (*overrides == overrides_ && is_stored()) {
            request.answer({});
        } else if (const Duration wait = writes_.take(now); wait > 0s) {
            refuse_to_store(request, too_many_changes(wait));
        } else {
            return start_writing(std::move(request), *overrides);
        }
    }
    if (!writing_ && !is_stored() && std::exchange(has_last_write_, false)) {
        return start_writing(std::nullopt, overrides_);
    }
    if (now < retry_at()) {
        return std::nullopt;
    }
    // A write that fails wears the card too.
    const Duration wait = writes_.take(now);
    retry_at_ = now + wait;
    return wait > 0s ? std::nullopt : std::optional(start_writing(std::nullopt, overrides_));
}

void PolicyStore::end_write(PolicyFile::Written written, Instant now) {
    Writing ended = std::exchange(writing_, std::nullopt).value();
    std::ranges::move(written.notices, std::back_inserter(notices_));
    file_is_in_doubt_ = written.error.has_value();
    if (written.error) {
        retry_delay_ = std::clamp(2 * retry_delay_, write_interval, max_retry_delay);
        retry_at_ = now + retry_delay_;
        if (ended.request) {
            refuse_to_store(*ended.request, {Refusal::Kind::storage, *written.error});
        }
        if (!std::exchange(has_reported_failure_, true)) {
            notices_.push_back(*written.error);
        }
        return;
    }
    retry_delay_ = {};
    stored_ = std::move(ended.written);
    adopt(std::move(ended.to_adopt));
    if (has_reported_failure_ || has_reported_unstored_) {
        notices_.emplace_back("the policy is stored now");
        has_reported_failure_ = has_reported_unstored_ = false;
    }
    if (ended.request) {
        ended.request->answer({});
    }
}

Instant PolicyStore::retry_at() const {
    return writing_ || is_stored() ? Instant::max() : retry_at_;
}

void PolicyStore::close() {
    for (const Request& request : std::exchange(waiting_, {})) {
        refuse_to_store(request, {Refusal::Kind::storage, "the pack is being stopped"});
    }
    has_last_write_ = true;
}

std::optional<StoredPolicy> PolicyStore::unstored() const {
    if (is_stored()) {
        return std::nullopt;
    }
    return StoredPolicy{std::string(chemistry_of(pack_)), overrides_};
}

std::vector<std::string> PolicyStore::take_notices() {
    return std::exchange(notices_, {});
}

void PolicyStore::enqueue(Request request) {
    auto planned = after(request, writing_ || !waiting_.empty() ? planned_ : overrides_);
    if (!planned) {
        request.answer(std::unexpected(planned.error()));
        return;
    }
    planned_ = std::move(*planned);

    const PolicyChanges changes = changes_of(request);
    Overrides tighter = overrides_;
    tighten(pack_, tighter, changes);
    adopt(std::move(tighter));
    if (writing_) {
        tighten(pack_, writing_->to_adopt, changes);
    }

    // A full queue refuses its oldest change. If it refused the newest, an older one could later
    // undo what the newest has tightened.
    waiting_.push_back(std::move(request));
    if (waiting_.size() > max_waiting_changes) {
        refuse_to_store(waiting_.front(),
                        {Refusal::Kind::rate_limited, "too many changes wait for the disk"});
        waiting_.pop_front();
    }
}

std::expected<Overrides, Refusal> PolicyStore::after(const Request& request,
                                                     const Overrides& overrides) const {
    return request.changes ? with_changes(pack_, overrides, *request.changes)
                           : only_fet_blocks(overrides);
}

PolicyChanges PolicyStore::changes_of(const Request& request) const {
    if (request.changes) {
        return *request.changes;
    }
    PolicyChanges back_to_file;
    for (const PolicySetting& setting : policy_settings()) {
        if (!setting.blocks_a_fet()) {
            back_to_file.emplace(setting.key, setting.get(pack_.policy));
        }
    }
    return back_to_file;
}

PolicyFile::Write PolicyStore::start_writing(std::optional<Request> request,
                                             const Overrides& overrides) {
    writing_ = {.request = std::move(request), .written = overrides, .to_adopt = overrides};
    // This change must not undo a later one towards safety, which has acted already.
    for (const Request& later : waiting_) {
        tighten(pack_, writing_->to_adopt, changes_of(later));
    }
    return {.stored = {std::string(chemistry_of(pack_)), overrides},
            .is_in_force = overrides == overrides_};
}

/// Says which of the request's changes hold all the same.
void PolicyStore::refuse_to_store(const Request& request, Refusal refusal) {
    std::vector<std::string> in_force;
    for (const auto& [name, given] : changes_of(request)) {
        const PolicySetting& setting = *find_policy_setting(name);
        const PolicyValue value = setting.get(policy_);
        if (setting.convert(given) == value &&
            override_of(overrides_, setting.key) != override_of(stored_, setting.key)) {
            in_force.push_back(fmt::format("{} = {}", setting.key, to_text(setting, value)));
        }
    }
    if (!in_force.empty()) {
        refusal.message = fmt::format("in force, but not stored, so a restart may undo it: {} ({})",
                                      fmt::join(in_force, ", "), refusal.message);
        if (!std::exchange(has_reported_unstored_, true)) {
            notices_.push_back(refusal.message);
        }
    }
    request.answer(std::unexpected(std::move(refusal)));
}

void PolicyStore::adopt(Overrides overrides) {
    overrides_ = std::move(overrides);
    policy_ = with_overrides(pack_.policy, overrides_);
}

void PolicyStore::drop_outdated(Overrides overrides, std::string_view stored_chemistry) {
    const auto report = [this](const std::string& key, std::string_view reason) {
        notices_.push_back(
            fmt::format("dropped the stored change to {}: {}", in_quotes(key), reason));
    };
    if (stored_chemistry != chemistry_of(pack_)) {
        for (const auto& [key, change] : std::exchange(overrides, only_fet_blocks(overrides))) {
            if (!overrides.contains(key)) {
                report(key, "the chemistry has changed");
            }
        }
    }
    let_the_file_win(pack_, overrides, report);
    adopt(std::move(overrides));
}

}  // namespace cellkeeper
