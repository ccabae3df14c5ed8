#include "host/python/interrupt.hpp"

#include <atomic>
#include <csignal>

#include "host/python/module.hpp"
#include "host/runtime/state.hpp"

namespace sm5::detail::python {
namespace {

std::atomic<bool> interrupted = false;
std::atomic<PyOS_sighandler_t> pythons_handler = nullptr;

void on_interrupt(int signal) {
  interrupted = true;
  pythons_handler.load()(signal);
}

bool is_main_thread() {
  const nb::object threading = nb::module_::import_("threading");
  return threading.attr("current_thread")().is(threading.attr("main_thread")());
}

// As for Python code, only the main thread is interrupted.
class Listening {
 public:
  explicit Listening(DeviceState& device) : device_(device) {
    const PyOS_sighandler_t handler = PyOS_getsig(SIGINT);
    if (handler == SIG_DFL || handler == SIG_IGN || handler == SIG_ERR || !is_main_thread()) return;
    interrupted = false;
    pythons_handler = handler;
    PyOS_setsig(SIGINT, on_interrupt);
    device_.stop = &interrupted;
  }
  ~Listening() {
    if (std::exchange(device_.stop, nullptr) != nullptr) PyOS_setsig(SIGINT, pythons_handler);
  }
  Listening(const Listening&) = delete;
  Listening& operator=(const Listening&) = delete;

 private:
  DeviceState& device_;
};

void raise_pending_signal() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

}  // namespace

void run_interruptibly(Device& device, const std::function<void()>& work) {
  try {
    const Listening listening(*Access::state(device));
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
