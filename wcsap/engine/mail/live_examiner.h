#pragma once

#include "filters/message/specimen.h"

namespace wcsap {

/// Looks at the message once for each question, however many recipients it has.
class LiveExaminer final : public Examiner {
public:
    explicit LiveExaminer(Specimen specimen) : specimen_(std::move(specimen)) {}

    /// Throws DiskError.
    MessageEvidence answer(const Question& question) override;

private:
    Specimen specimen_;
    std::vector<MessageEvidence> answers_;
};

} // namespace wcsap
