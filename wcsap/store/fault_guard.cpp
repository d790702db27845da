#include "wcsap/store/fault_guard.h"

#include <array>
#include <csetjmp>
#include <csignal>
#include <mutex>

namespace wcsap {
namespace {

constexpr std::array guarded_signals{SIGBUS, SIGSEGV, SIGFPE, SIGABRT};
std::array<struct sigaction, guarded_signals.size()> earlier_actions;
thread_local sigjmp_buf* volatile way_out = nullptr;

void on_signal(int number) {
    abandon_guarded_call();
    // Not ours: hand it to whoever had the signal before.
    for (std::size_t i = 0; i < guarded_signals.size(); ++i)
        if (guarded_signals[i] == number) sigaction(number, &earlier_actions[i], nullptr);
    raise(number);
}

void install_handlers() {
    struct sigaction action {};
    action.sa_handler = on_signal;
    action.sa_flags = SA_NODEFER; // Spares sigsetjmp a system call to save the mask.
    for (std::size_t i = 0; i < guarded_signals.size(); ++i)
        sigaction(guarded_signals[i], &action, &earlier_actions[i]);
}

} // namespace

int run_guarded(int (*call)(void*), void* argument, int on_fault) {
    static std::once_flag installed;
    std::call_once(installed, install_handlers);
    sigjmp_buf here;
    if (sigsetjmp(here, 0) != 0) {
        way_out = nullptr;
        return on_fault;
    }
    way_out = &here;
    const int result = call(argument);
    way_out = nullptr;
    return result;
}

void abandon_guarded_call() {
    if (way_out != nullptr) siglongjmp(*way_out, 1);
}

} // namespace wcsap
