#include "wcsap/engine/mail/intake.h"

namespace wcsap {

Intake::Intake(const MailSetup& setup, const Request& sender, const std::string& scratch_folder)
    : max_size_(setup.gateway().max_message_size), buffer_(scratch_folder), world_(*setup.service),
      envelope_(Envelope::parse(sender)), unlogged_{.started = clock_.started()},
      call_(envelope_, world_.on(clock_), 0ms, unlogged_) {
    for (const auto& link : setup.message_chain->links())
        if (auto watcher = link.filter->watch()) watchers_.push_back(std::move(watcher));
}

void Intake::append(std::string_view piece) {
    // Our headers would take a first line that starts with a blank for their own. As in Postfix, it begins the body.
    if (size_ == 0 && !piece.empty() && is_blank(piece.front())) keep("\r\n");
    size_ += piece.size();
    if (!piece.empty() && !is_too_large()) keep(piece);
}

void Intake::keep(std::string_view piece) try {
    if (disk_fault_) return;
    buffer_.append(piece);
    for (const auto& watcher : watchers_) watcher->take(piece, call_);
} catch (const DiskError& fault) {
    disk_fault_ = fault;
    buffer_ = MessageBuffer(""); // Gives the space back.
}

void Intake::finish() {
    if (disk_fault_) throw DiskError(*disk_fault_);
    bytes_ = buffer_.finish();
}

} // namespace wcsap
