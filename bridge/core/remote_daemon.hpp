#pragma once

#include "bridge/core/mirror.hpp"

namespace cellkeeper::bridge {

/// The daemon over D-Bus: packs from a mirror, and commands over its connection.
class RemoteDaemon final : public Daemon {
public:
    RemoteDaemon(Loop& loop, const Mirror& mirror) : loop_(loop), mirror_(mirror) {}

    [[nodiscard]] const Packs& packs() const override { return mirror_.packs(); }
    [[nodiscard]] const Packs& banks() const override { return mirror_.banks(); }
    [[nodiscard]] bool is_answering() const override { return mirror_.bus() != nullptr; }

    void update_policy(const std::string& pack, const std::map<std::string, std::string>& settings,
                       Done done) override;
    void reset_policy(const std::string& pack, Done done) override;
    void balance(const std::string& pack, const std::vector<std::uint32_t>& cells,
                 std::uint32_t seconds, Done done) override;
    void stop(const std::string& pack, Done done) override;

private:
    struct Method {
        const char* interface;
        const char* member;
    };

    void command(const std::string& pack, Method method, Done done,
                 const OnMessage& add_arguments = {});

    Loop& loop_;
    const Mirror& mirror_;
    unsigned under_way_ = 0;
};

}  // namespace cellkeeper::bridge
