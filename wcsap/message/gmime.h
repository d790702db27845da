#pragma once

#include "wcsap/core/handle.h"

#include <gmime/gmime.h>
#include <mutex>

namespace wcsap {

template <class T> using GlibObject = Handle<T, g_object_unref>;

/// Before any other use of GMime.
inline void start_gmime() {
    static std::once_flag started;
    std::call_once(started, g_mime_init);
}

} // namespace wcsap
