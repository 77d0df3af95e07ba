#pragma once

#include <deque>
#include <expected>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/rate_limit.hpp"
#include "store/overrides.hpp"
#include "store/policy_file.hpp"

namespace cellkeeper {

/// One pack's policy: the file's, under the changes that clients have made.
///
/// A change comes into force once it is on disk. The exception is a change towards safety, which
/// acts at once and stays in force even if it cannot be stored. The store never waits: its owner
/// takes each write from it, and reports back. Not thread-safe.
class PolicyStore {
public:
    using Outcome = std::expected<void, Refusal>;
    using Answer = std::function<void(const Outcome&)>;

    PolicyStore(PackConfig pack, PolicyFile::Content content);

    [[nodiscard]] const Policy& policy() const { return policy_; }

    /// `answer` is called once, when the change is on disk or has been refused.
    void update(PolicyChanges changes, Answer answer);
    /// Back to the file.
    void reset(Answer answer);

    /// Takes the same pack from a reloaded file. Where the file has changed, it wins.
    void rebase(PackConfig pack);

    /// The next thing to save, if there is one and no other is being saved.
    [[nodiscard]] std::optional<PolicyFile::Write> begin_write(Instant now);
    void end_write(PolicyFile::Written written, Instant now);
    [[nodiscard]] bool is_writing() const { return writing_.has_value(); }
    /// When begin_write() will have something without another change.
    [[nodiscard]] Instant retry_at() const;

    /// Refuses the changes that wait their turn, and allows one last write at once.
    void close();
    /// The changes in force, if the disk does not have them.
    [[nodiscard]] std::optional<StoredPolicy> unstored() const;

    /// Lines for the journal, each given out once.
    std::vector<std::string> take_notices();

private:
    struct Request {
        std::optional<PolicyChanges> changes;  ///< none: back to the file
        Answer answer;
    };

    struct Writing {
        std::optional<Request> request;  ///< none: the disk is catching up
        Overrides written;
        Overrides to_adopt;  ///< the same, under what has happened since
    };

    void enqueue(Request request);
    [[nodiscard]] std::expected<Overrides, Refusal> after(const Request& request,
                                                          const Overrides& overrides) const;
    [[nodiscard]] PolicyChanges changes_of(const Request& request) const;
    PolicyFile::Write start_writing(std::optional<Request> request, const Overrides& overrides);
    void refuse_to_store(const Request& request, Refusal refusal);
    void adopt(Overrides overrides);
    void drop_outdated(Overrides overrides, std::string_view stored_chemistry);
    [[nodiscard]] bool is_stored() const { return overrides_ == stored_ && !file_is_in_doubt_; }

    PackConfig pack_;
    Overrides overrides_;  ///< in force
    Policy policy_;
    Overrides stored_;
    bool file_is_in_doubt_ = false;  ///< it is damaged, or a write has failed part-way
    bool has_reported_failure_ = false;
    bool has_reported_unstored_ = false;

    std::deque<Request> waiting_;
    Overrides planned_;  ///< if every change that waits is stored
    std::optional<Writing> writing_;
    RateLimit writes_;
    Instant retry_at_;
    Duration retry_delay_{};
    bool has_last_write_ = false;
    std::vector<std::string> notices_;
};

}  // namespace cellkeeper
