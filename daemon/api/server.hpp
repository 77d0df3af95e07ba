#pragma once

#include <list>
#include <memory>
#include <string>
#include <variant>

#include "daemon/linux/events.hpp"
#include "daemon/packs/roster.hpp"
#include "dbus/dialer.hpp"
#include "dbus/names.hpp"

namespace cellkeeper::api {

class BusObject;
class Connection;

/// The packs and banks on D-Bus. No call waits for the bus. When the bus goes away or stops
/// reading, the control loops go on, and the server connects again and exports the same packs.
class Server final : public Audience {
public:
    Server(dbus::BusKind kind, const Events& events);
    ~Server() override;

    void add(Pack& pack) override;
    void remove(Pack& pack) override;
    void announce(Pack& pack) override;
    void add(const Bank& bank) override;
    void remove(const Bank& bank) override;
    void announce(const Bank& bank) override;

    /// Connects, or answers a message, as is due. Until keep_trying(), a failure to
    /// connect or to own the name is thrown as std::runtime_error.
    void work(Instant now);
    /// Signals what has been announced, unless the bus is behind with reading.
    void send_signals();
    [[nodiscard]] Events::Wait next_wait(Instant now);

    [[nodiscard]] bool is_serving() const { return is_serving_; }
    void keep_trying() { keeps_trying_ = true; }

private:
    using Subject = std::variant<Pack*, const Bank*>;

    struct Export {
        Subject subject;
        std::unique_ptr<BusObject> object;  ///< null while disconnected
    };

    template <typename Action>
    void while_connected(const Action& action);
    void add_export(Subject subject);
    void remove_export(Subject subject);
    void refresh_export(Subject subject);
    void make_object(Export& entry);
    void serve(Instant now);
    void dial(Instant now);
    void fail(const std::string& cause, Instant now);
    void disconnect();

    dbus::BusKind kind_;
    const Events& events_;
    std::unique_ptr<dbus::Dialer> dialer_;
    std::unique_ptr<Connection> connection_;
    std::list<Export> exports_;
    Instant dial_at_;
    std::string failure_;
    bool is_serving_ = false;
    bool keeps_trying_ = false;
    bool is_jammed_ = false;
    bool has_left_name_behind_ = false;
};

}  // namespace cellkeeper::api
