#include "host/python/interrupt.hpp"

#include <atomic>
#include <csignal>

#include "host/python/module.hpp"
#include "host/runtime/state.hpp"

namespace sm5::detail::python {
namespace {

std::atomic<std::atomic<bool>*> stop_flag = nullptr;
std::atomic<PyOS_sighandler_t> pythons_handler = nullptr;

void on_interrupt(int signal) {
  if (std::atomic<bool>* const flag = stop_flag) *flag = true;
  pythons_handler.load()(signal);
}

bool is_main_thread() {
  const nb::object threading = nb::module_::import_("threading");
  return threading.attr("current_thread")().is(threading.attr("main_thread")());
}

// As for Python code, only the main thread is interrupted.
class Listening {
 public:
  explicit Listening(std::atomic<bool>* flag) {
    if (flag == nullptr) return;
    *flag = false;
    const PyOS_sighandler_t handler = PyOS_getsig(SIGINT);
    if (handler == SIG_DFL || handler == SIG_IGN || handler == SIG_ERR || !is_main_thread()) return;
    listens_ = true;
    stop_flag = flag;
    pythons_handler = handler;
    PyOS_setsig(SIGINT, on_interrupt);
  }
  ~Listening() {
    if (!listens_) return;
    PyOS_setsig(SIGINT, pythons_handler);
    stop_flag = nullptr;
  }
  Listening(const Listening&) = delete;
  Listening& operator=(const Listening&) = delete;

 private:
  bool listens_ = false;
};

void raise_pending_signal() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

}  // namespace

void run_interruptibly(Device& device, const std::function<void()>& work) {
  try {
    const Listening listening(Access::state(device)->stop.get());
    raise_pending_signal();
    const nb::gil_scoped_release unlocked;
    work();
    device.synchronize();
  } catch (const Error&) {
    raise_pending_signal();
    throw;
  }
}

}  // namespace sm5::detail::python
