#include "daemon/api/server.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "daemon/api/bus_object.hpp"
#include "service/journal.hpp"

namespace cellkeeper::api {
namespace {

constexpr Duration dial_interval = 1s;

}  // namespace

Server::Server(dbus::BusKind kind, const Events& events) : kind_(kind), events_(events) {}

Server::~Server() = default;

template <typename Action>
void Server::while_connected(const Action& action) {
    try {
        if (connection_) {
            action();
        }
    } catch (const sdbus::Error& error) {
        journal::warning(fmt::format("lost the bus ({}); balancing goes on", error.getMessage()));
        disconnect();
    }
}

void Server::add(Pack& pack) {
    add_export(&pack);
}

void Server::remove(Pack& pack) {
    remove_export(&pack);
}

void Server::announce(Pack& pack) {
    refresh_export(&pack);
}

void Server::add(const Bank& bank) {
    add_export(&bank);
}

void Server::remove(const Bank& bank) {
    remove_export(&bank);
}

void Server::announce(const Bank& bank) {
    refresh_export(&bank);
}

void Server::add_export(Subject subject) {
    Export& added = exports_.emplace_back(Export{subject});
    while_connected([&] { make_object(added); });
}

void Server::remove_export(Subject subject) {
    const auto removed = std::ranges::find(exports_, subject, &Export::subject);
    while_connected([&] { removed->object->announce_removal(); });
    exports_.erase(removed);
}

void Server::refresh_export(Subject subject) {
    if (connection_) {
        std::ranges::find(exports_, subject, &Export::subject)->object->refresh();
    }
}

void Server::make_object(Export& entry) {
    entry.object = std::visit(
        [this](auto* subject) { return make_bus_object(*connection_, *subject); }, entry.subject);
}

void Server::work(Instant now) {
    while_connected([&] { serve(now); });
    if (!connection_ || is_jammed_ || dialer_) {
        dial(now);
    }
}

Events::Wait Server::next_wait(Instant now) {
    Events::Wait wait;
    while_connected([&] { wait = connection_->next_wait(now); });
    if (!connection_ && !dialer_) {
        wait.until = dial_at_;
    }
    return wait;
}

void Server::serve(Instant now) {
    Backlog& backlog = connection_->backlog();
    backlog.look(now);
    if (std::exchange(is_jammed_, backlog.is_jammed()) != is_jammed_) {
        journal::warning(
            is_jammed_ ? "the bus has stopped reading our messages, so signals are merged and "
                         "held back; is a client suspended, or not reading its queue?"
                       : "the bus reads our messages again");
    }
    connection_->work(now);

    if (const auto refusal = connection_->refusal()) {
        disconnect();
        fail(*refusal, now);
    } else if (connection_->has_name() && !std::exchange(is_serving_, true)) {
        if (keeps_trying_) {
            journal::info("back on the bus");
        }
        failure_.clear();
        has_left_name_behind_ = false;
    }
}

void Server::send_signals() {
    while_connected([&] {
        auto next = exports_.begin();
        for (; is_serving_ && next != exports_.end() && !connection_->backlog().is_behind();
             ++next) {
            next->object->send_signals();
        }
        if (next != exports_.end()) {
            exports_.splice(exports_.end(), exports_, exports_.begin(), next);  // they take turns
        }
    });
}

/// The bus counts a sender's waiting messages by connection, so a new one ends a jam. If it is the
/// whole bus that stands still, the new one is not ready before the old one moves again.
void Server::dial(Instant now) {
    if (!dialer_ && now >= dial_at_) {
        dialer_ = std::make_unique<dbus::Dialer>(kind_, [this] { events_.wake(); });
        dial_at_ = now + dial_interval;
    }
    auto outcome = dialer_ ? dialer_->take_outcome() : std::nullopt;
    if (!outcome) {
        return;
    }
    dialer_.reset();
    if (!*outcome) {
        fail(fmt::format("cannot connect to the {} bus: {}", name_of(kind_), outcome->error()),
             now);
        return;
    }
    if (connection_ && !is_jammed_) {
        return;
    }
    if (connection_) {
        journal::warning("connecting to the bus afresh, so that the other clients are served");
        has_left_name_behind_ = true;
        disconnect();
    }
    connection_ = std::make_unique<Connection>(std::move(**outcome));
    while_connected([&] {
        for (Export& each : exports_) {
            make_object(each);
        }
        connection_->ask_for_name(has_left_name_behind_);
    });
}

void Server::fail(const std::string& cause, Instant now) {
    if (!keeps_trying_) {
        throw std::runtime_error(cause);
    }
    if (std::exchange(failure_, cause) != cause) {
        journal::warning(cause + "; trying again every second");
    }
    dial_at_ = now + dial_interval;
}

void Server::disconnect() {
    for (Export& each : exports_) {
        each.object.reset();
    }
    connection_.reset();
    is_serving_ = is_jammed_ = false;
}

}  // namespace cellkeeper::api
