#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/message/disk.h"
#include "wcsap/net/system.h"
#include "wcsap/quarantine/quarantine.h"
#include "wcsap/server/chores.h"
#include "wcsap/server/front_end.h"

namespace wcsap {
namespace {

/// Makes the quarantine's folder, where large messages wait too, and keeps its index and its ages.
class QuarantineUpkeep final : public FrontEnd {
public:
    void start(Runtime& runtime) override {
        try {
            make_synced_folder(Quarantine(runtime.service()->settings()).folder());
        } catch (const DiskError& fault) {
            throw ConfigError(format("DataDir: {}", fault.what()));
        }
        chores_.repeat(runtime, 1h, [&runtime] {
            const auto service = runtime.service();
            const Quarantine quarantine(service->settings());
            for (const auto& warning : quarantine.reindex()) runtime.warn(warning);
            quarantine.expire(wall_time());
        });
    }

    void stop() override {}

private:
    Chores chores_;
};

} // namespace

std::unique_ptr<FrontEnd> make_quarantine_upkeep(const Settings& settings) {
    return settings.gateway.listen || settings.daemon.milter_listen ? std::make_unique<QuarantineUpkeep>() : nullptr;
}

} // namespace wcsap
