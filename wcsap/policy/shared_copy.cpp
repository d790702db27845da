#include "wcsap/policy/shared_copy.h"

#include "wcsap/engine/front_ends.h"
#include "wcsap/engine/recipient_check.h"

namespace wcsap {

Verdict verdict_for_shared_copy(Runtime& runtime, const CallRecord& record, SharedTag& tag) {
    const auto objection = tag.objection_to(record.verdict);
    if (!objection) return record.verdict;
    CallRecord refusal{.id = new_call_id(),
                       .started = wall_time(),
                       .front_end = record.front_end + std::string(front_ends::data_suffix),
                       .request = record.request,
                       .tests = {report_of_refusal(*objection, "")},
                       .verdict = *objection};
    runtime.service()->log(refusal, 0);
    return *objection;
}

} // namespace wcsap
