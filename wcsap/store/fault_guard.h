#pragma once

namespace wcsap {

/// LMDB trusts its file, so a cut or garbled one ends in SIGBUS, SIGSEGV, a failed assertion, or an abort when a
/// mapped page is freed. This runs `call` and returns `on_fault` if that happens. `call` must own nothing that needs a
/// destructor.
int run_guarded(int (*call)(void*), void* argument, int on_fault);

/// Leaves the guarded call that this thread is in, if any, as if it had faulted.
void abandon_guarded_call();

} // namespace wcsap
