#include "filters/saprbl/site_record.h"

#include "filters/common/fields.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {
constexpr auto health_names = enum_names<SiteRecord::Health>("unchecked", "good", "no-test-entry", "lists-everything");
}

std::string_view name_of(SiteRecord::Health health) { return health_names.of(health); }

SiteRecord SiteRecord::decode(const std::optional<std::string>& value) {
    const Fields fields(value);
    return {.typical_time = Micros(fields.number(1)),
            .times_slow = fields.number(2),
            .rests_until = fields.time(3),
            .health = health_names.find(fields.text(0)).value_or(Health::unchecked),
            .health_due = fields.time(4),
            .has_matched = fields.number(5) != 0,
            .strays = fields.number(6),
            .last_stray = fields.text(7),
            .stray_warning_due = fields.time(8)};
}

std::string SiteRecord::encode() const {
    return format("{}\n{}\n{}\n{}\n{}\n{:d}\n{}\n{}\n{}", name_of(health), typical_time.count(), times_slow,
                  to_field(rests_until), to_field(health_due), has_matched, strays, last_stray,
                  to_field(stray_warning_due));
}

void SiteRecord::learn_time(Millis took) {
    const Micros sample = std::max<Micros>(took, 1ms);
    typical_time = typical_time == 0us ? sample : (3 * typical_time + sample) / 4;
}

} // namespace wcsap
