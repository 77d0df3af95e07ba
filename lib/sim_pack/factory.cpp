#include "sim_pack/factory.hpp"

#include "sim_pack/simulated_pack.hpp"

namespace cellkeeper {
namespace {

class PackSimulator final : public Simulator {
public:
    PackSimulator(const Hardware& hardware, Clock& clock) : pack_(hardware, clock) {}
    ChipBus bus() override { return pack_.bus; }

private:
    SimulatedPack pack_;
};

}  // namespace

void require_simulator_for(const PackConfig& /*pack*/) {}

std::unique_ptr<Simulator> make_simulator(const PackConfig& pack, Clock& clock) {
    return pack.hardware.simulated() ? std::make_unique<PackSimulator>(pack.hardware, clock)
                                     : nullptr;
}

}  // namespace cellkeeper
