#pragma once

#include <memory>

namespace wcsap {

template <auto Release> struct Releaser {
    template <class T> void operator()(T* handle) const { Release(handle); }
};

/// Owns a C handle.
template <class T, auto Release> using Handle = std::unique_ptr<T, Releaser<Release>>;

} // namespace wcsap
