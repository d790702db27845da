#pragma once

#include "wcsap/core/handle.h"
#include "wcsap/message/message_bytes.h"

#include <gmime/gmime.h>

namespace wcsap {

template <class T> using GlibObject = Handle<T, g_object_unref>;

/// What a stream and all its substreams read.
struct MimeSource {
    MessageBytes bytes;
    /// GMime takes a failed read for the end, so the fault is kept here.
    std::string fault{};
};

/// `source` must outlive the stream. GMime's own streams cannot join text and a file with exact bounds.
GlibObject<GMimeStream> open_mime_stream(MimeSource& source);

} // namespace wcsap
