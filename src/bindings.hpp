// What the binding files share: array conversion, and running a kernel without the GIL.
#pragma once

#include <pybind11/gil_safe_call_once.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "base/parallel.hpp"

namespace congtax::bindings {

namespace py = pybind11;
using namespace py::literals;

void bind_cluster(py::module_& module);
void bind_cluster_session(py::module_& module);
void bind_correlated(py::module_& module);
void bind_costs(py::module_& module);
void bind_model(py::module_& module);
void bind_network(py::module_& module);
void bind_learning(py::module_& module);
void bind_session(py::module_& module);
void bind_solving(py::module_& module);
void bind_text(py::module_& module);

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> copy(const Array<T>& array) {
  std::vector<T> values;
  reserve_scattered(values, static_cast<std::size_t>(array.size()));  // fewer page faults
  values.assign(array.data(), array.data() + array.size());
  return values;
}

// A copy of the array that one field of a record holds.
template <class T>
std::vector<T> field(py::handle record, const char* name) {
  return copy(record.attr(name).cast<Array<T>>());
}

// Imported once, as an import costs a small solve several per cent.
inline const py::module_& records() {
  PYBIND11_CONSTINIT static py::gil_safe_call_once_and_store<py::module_> stored;
  return stored
      .call_once_and_store_result([] { return py::module_::import("congtax._base.records"); })
      .get_stored();
}

// One of the named tuples in congtax/_base/records.py, from keyword arguments.
template <class... Fields>
py::object record(const char* type, Fields... fields) {
  return records().attr(type)(std::move(fields)...);
}

// A read-only array over memory that `owner` keeps alive.
template <class T>
py::array_t<T> view(const std::vector<T>& values, py::handle owner) {
  py::array_t<T> array(static_cast<py::ssize_t>(values.size()), values.data(), owner);
  py::detail::array_proxy(array.ptr())->flags &= ~py::detail::npy_api::NPY_ARRAY_WRITEABLE_;
  return array;
}

// Hands a vector over to NumPy, read-only and without a copy.
template <class T>
py::array_t<T> release(std::vector<T> values) {
  auto held = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(held.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  return view(*held.release(), owner);
}

// Defines a read-only array property that views `member(self)`.
template <class Class, class Member>
void def_array(Class& type, const char* name, Member member) {
  type.def_property_readonly(name, [member](const py::object& self) {
    return view(member(self.cast<const typename Class::type&>()), self);
  });
}

inline void require_size(const char* name, std::size_t size, std::size_t expected) {
  if (size == expected) return;
  throw InputError(std::string(name) + " has " + std::to_string(size) + " entries, not " +
                   std::to_string(expected));
}

// How a call may run: its deadline, its threads, and who hears of its progress.
struct Run {
  double time_limit;
  Index threads;
  py::object callback;
  py::object poll = {};  // raises to abandon a run on a thread that signals do not reach

  // Runs `kernel(context)` with the GIL released. The hooks take it back for a moment, to let
  // Python handle signals such as Ctrl-C; whatever they raise comes out of this call.
  template <class Kernel>
  auto operator()(Kernel kernel) const {
    Hooks hooks;
    hooks.poll = [this] {
      const py::gil_scoped_acquire gil;
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (poll && !poll.is_none()) poll();
    };
    if (!callback.is_none()) {
      hooks.progress = [this](const Progress& p) {
        const py::gil_scoped_acquire gil;
        return callback(p.phase, p.step, p.value, p.gap).cast<bool>();
      };
    }
    Control control(time_limit, std::move(hooks));
    const py::gil_scoped_release released;
    return kernel(Context{control, threads});
  }
};

}  // namespace congtax::bindings
