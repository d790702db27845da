#pragma once

#include "wcsap/engine/live_world.h"
#include "wcsap/engine/mail/desk.h"
#include "wcsap/message/disk.h"
#include "wcsap/message/message_buffer.h"

namespace wcsap {

/// A message while it arrives: it is kept, and shown to the tests that watch it.
class Intake {
public:
    /// `setup` must outlive it.
    Intake(const MailSetup& setup, const Request& sender, const std::string& scratch_folder);

    void append(std::string_view piece);
    [[nodiscard]] bool is_too_large() const { return size_ > max_size_; }
    /// Throws DiskError, also for a write that failed before.
    void finish();

    /// After finish().
    [[nodiscard]] const MessageBytes& bytes() const { return bytes_; }
    [[nodiscard]] std::span<const std::unique_ptr<MessageWatcher>> watchers() const { return watchers_; }
    /// Has the answers to what the watchers asked early.
    LiveWorld& world() { return world_; }

private:
    void keep(std::string_view piece);

    std::uint64_t max_size_;
    std::uint64_t size_ = 0;
    MessageBuffer buffer_;
    std::optional<DiskError> disk_fault_;
    MessageBytes bytes_;

    LiveWorld world_;
    SystemClock clock_;
    Envelope envelope_;
    CallRecord unlogged_;
    Call call_;
    std::vector<std::unique_ptr<MessageWatcher>> watchers_;
};

} // namespace wcsap
