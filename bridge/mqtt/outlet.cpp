#include "bridge/mqtt/outlet.hpp"

#include <set>

#include "bridge/mqtt/commands.hpp"
#include "bridge/mqtt/discovery.hpp"
#include "bridge/mqtt/energy_meter.hpp"
#include "bridge/mqtt/state.hpp"
#include "bridge/mqtt/topics.hpp"

namespace cellkeeper::bridge {
namespace mqtt {
namespace {

/// Also the limit on how often birth messages are answered.
constexpr Duration birth_delay = 500ms;
constexpr std::size_t max_leftovers = 256;

/// Nothing is queued here. It notes what the broker has been told, and whenever the broker is
/// ready sends what differs from the packs as they are by then.
class Publisher final : public Outlet {
public:
    Publisher(Loop& loop, Daemon& daemon, MqttSettings settings)
        : loop_(loop), daemon_(daemon), settings_(std::move(settings)) {}

    void show(const Pack& pack) override {
        Device& device = devices_[pack.name];
        device.has_news = true;
        if (std::string urgent = urgent_part(pack); urgent != device.urgent) {
            device.urgent = std::move(urgent);
            device.state_due = true;
        }
        if (!pack.cell_voltages_v.empty()) {
            device.thermistor_count = pack.temperatures_c.size();
        }
        forgotten_.erase(pack.name);
        send();
    }

    void forget(const std::string& name) override {
        devices_.erase(name);
        forgotten_[name] = false;
        send();
    }

private:
    struct Device {
        std::optional<std::size_t> thermistor_count;  ///< only a reading tells
        Entities entities;                            ///< those that Home Assistant may have
        EnergyMeter meter;
        bool recalled = false;  ///< what is retained of it was asked for
        std::optional<Layout> sent_layout;
        std::optional<bool> sent_online;
        std::string sent_energy;
        SharedList<Event> sent_log;
        std::string urgent;
        bool state_due = true;  ///< at once
        bool has_news = false;  ///< which can wait for the interval
        Instant state_sent_at;
    };

    void begin_session() {
        announced_ = false;
        for (auto& [name, sent] : forgotten_) {
            sent = false;
        }
        for (auto& [name, device] : devices_) {
            device = {device.thermistor_count, std::move(device.entities), device.meter};
        }
        broker_.fetch_retained(topics_.availability("+"));
        broker_.subscribe(topics_.birth());
        if (settings_.controls) {
            broker_.subscribe(topics_.command("+", "+"));
        }
    }

    void receive(const Delivery& delivery) {
        const auto command = wildcards_of(topics_.command("+", "+"), delivery.topic);
        const auto available = wildcards_of(topics_.availability("+"), delivery.topic);
        if (delivery.topic == topics_.birth()) {
            if (delivery.payload == "online" && !birth_.is_running()) {
                birth_.start(birth_delay);
            }
        } else if (settings_.controls && !command.empty()) {
            commands_.take(command[0], command[1], delivery);
        } else if (!available.empty()) {
            if (delivery.payload == "online" && is_plain_name(available[0]) &&
                leftovers_.size() < max_leftovers) {
                leftovers_.insert(available[0]);
            }
        } else {
            recall(delivery);
        }
    }

    /// An earlier run may have announced entities that no longer exist.
    void recall(const Delivery& delivery) {
        for (auto& [name, device] : devices_) {
            if (delivery.topic == topics_.discovery(name)) {
                device.entities = entities_in(delivery.payload);
                device.sent_layout.reset();
            } else if (delivery.topic == topics_.energy(name)) {
                device.meter.recall(delivery.payload);
            }
        }
    }

    void answer_birth() {
        for (auto& [name, device] : devices_) {
            device.sent_layout.reset();
        }
        send();
    }

    void send() {
        if (!broker_.is_ready()) {
            return;
        }
        send_removals();
        bool all_sent = true;
        for (auto& [name, device] : devices_) {
            if (!std::exchange(device.recalled, true)) {
                broker_.fetch_retained(topics_.discovery(name));
                broker_.fetch_retained(topics_.energy(name));
                all_sent = false;
            } else if (const Pack* pack = daemon_.find(name)) {
                send_discovery(*pack, device);
                send_state(*pack, device);
                if (std::exchange(device.sent_log, pack->log) != pack->log) {
                    broker_.publish(topics_.log(name), latest_events(*pack), Retain::yes);
                }
            }
        }
        // Last, or what an earlier run has left would pass for live.
        if (all_sent && !std::exchange(announced_, true)) {
            broker_.publish(topics_.status(), "online", Retain::yes);
        }
    }

    void send_removals() {
        for (const std::string& name : std::exchange(leftovers_, {})) {
            if (!devices_.contains(name)) {
                broker_.publish(topics_.availability(name), "offline", Retain::yes);
            }
        }
        std::erase_if(forgotten_, [](const auto& removal) { return removal.second; });
        for (auto& [name, sent] : forgotten_) {
            broker_.publish(topics_.discovery(name), "", Retain::yes);
            broker_.publish(topics_.availability(name), "", Retain::yes);
            broker_.publish(topics_.energy(name), "", Retain::yes);
            broker_.publish(topics_.log(name), "", Retain::yes);
            sent = true;
        }
    }

    void send_discovery(const Pack& pack, Device& device) {
        const Layout layout{
            .pack = pack.name,
            .model = pack.bank ? "bank" : pack.chip + (pack.simulated ? " (simulated)" : ""),
            .cell_count = pack.cell_count,
            .thermistor_count =
                device.thermistor_count.value_or(count_thermistors(device.entities)),
            .is_bank = pack.bank.has_value(),
            .has_limits = pack.limits.has_value(),
            .measures_current = pack.measures_current,
            .controls =
                settings_.controls && pack.controls ? *pack.controls : std::vector<Control>()};
        if (std::exchange(device.sent_layout, layout) == layout) {
            return;
        }
        const auto documents = discovery_documents(settings_, layout, device.entities);
        for (const std::string& document : documents) {
            broker_.publish(topics_.discovery(pack.name), document, Retain::yes);
        }
        device.entities = entities_in(documents.back());
        device.state_due = true;
    }

    /// In an order that never shows old or missing readings as available.
    void send_state(const Pack& pack, Device& device) {
        const bool changed =
            std::exchange(device.sent_online, pack.is_online()) != pack.is_online();
        if (changed && !pack.is_online()) {
            broker_.publish(topics_.availability(pack.name), "offline", Retain::yes);
        }
        const Duration wait = device.state_sent_at + settings_.interval - steady_now();
        if (device.state_due || changed || (device.has_news && wait <= 0s)) {
            publish_state(pack, device);
        } else if (device.has_news && !interval_.is_running()) {
            interval_.start(wait);
        }
        if (changed && pack.is_online()) {
            broker_.publish(topics_.availability(pack.name), "online", Retain::yes);
        }
    }

    void publish_state(Pack pack, Device& device) {
        device.state_due = device.has_news = false;
        device.state_sent_at = steady_now();
        device.meter.correct(pack);
        // First, so that no count is ever seen that the broker does not retain.
        if (std::string energy = device.meter.document(); energy != device.sent_energy) {
            broker_.publish(topics_.energy(pack.name), energy, Retain::yes);
            device.sent_energy = std::move(energy);
        }
        broker_.publish(topics_.state(pack.name),
                        state_document(pack, device.sent_layout->thermistor_count), Retain::no);
    }

    Loop& loop_;
    Daemon& daemon_;
    MqttSettings settings_;
    Topics topics_{settings_};
    Commands commands_{daemon_};

    std::map<std::string, Device> devices_;
    std::map<std::string, bool> forgotten_;  ///< true once sent; kept until acknowledged
    std::set<std::string> leftovers_;        ///< packs that the broker still holds for online
    bool announced_ = false;

    Timer interval_{loop_, [this] { send(); }};
    Timer birth_{loop_, [this] { answer_birth(); }};
    Broker broker_{loop_,
                   settings_,
                   {.connected = [this] { begin_session(); },
                    .ready = [this] { send(); },
                    .delivered = [this](const Delivery& delivery) { receive(delivery); }}};
};

}  // namespace
}  // namespace mqtt

std::unique_ptr<Outlet> make_mqtt_outlet(Loop& loop, Daemon& daemon, const MqttSettings& settings) {
    return std::make_unique<mqtt::Publisher>(loop, daemon, settings);
}

}  // namespace cellkeeper::bridge
