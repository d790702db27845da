#pragma once

#include "wcsap/message/message_bytes.h"

namespace wcsap {

/// Gathers a message: in memory while it is small, then in a file without a name. Its calls throw DiskError.
class MessageBuffer {
public:
    explicit MessageBuffer(std::string folder) : folder_(std::move(folder)) {}

    void append(std::string_view piece);
    MessageBytes finish();

private:
    void spill();

    std::string folder_;
    std::string pending_;
    std::shared_ptr<const FileDescriptor> file_;
    std::uint64_t written_ = 0;
};

} // namespace wcsap
