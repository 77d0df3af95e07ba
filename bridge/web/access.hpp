#pragma once

#include "bridge/web/connection.hpp"
#include "bridge/web/settings.hpp"

namespace cellkeeper::bridge {

/// Who may read, and who may make changes. Each check gives the refusal, if there is one.
class Access {
public:
    explicit Access(const WebSettings& settings);

    [[nodiscard]] bool is_writable() const { return token_.has_value(); }

    /// Against DNS rebinding: a foreign page can point its name at us, but still sends that name.
    [[nodiscard]] std::optional<Response> check_host(const Incoming& request) const;
    [[nodiscard]] std::optional<Response> check_change(const Incoming& request, Instant now);

private:
    std::optional<Response> check_token(const Incoming& request, Instant now);

    std::optional<std::string> token_;
    std::vector<std::string> hosts_;
    std::map<std::string, Instant> forgiven_at_;  ///< by the address that sent wrong tokens
};

}  // namespace cellkeeper::bridge
