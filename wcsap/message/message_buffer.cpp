#include "wcsap/message/message_buffer.h"

#include "wcsap/message/disk.h"

namespace wcsap {

void MessageBuffer::append(std::string_view piece) {
    constexpr std::size_t most_in_memory = 65536;
    if (pending_.append(piece).size() > most_in_memory) spill();
}

void MessageBuffer::spill() {
    if (!file_) file_ = std::make_shared<const FileDescriptor>(scratch_file(folder_));
    if (!write_all(file_->get(), pending_)) throw_file_error("write a message to", folder_);
    written_ += pending_.size();
    pending_.clear();
}

MessageBytes MessageBuffer::finish() {
    if (!file_) return MessageBytes(std::move(pending_));
    spill();
    return {file_, 0, written_};
}

} // namespace wcsap
