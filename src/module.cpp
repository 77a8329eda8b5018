// The extension module congtax._core.
#include "base/assert.hpp"
#include "bindings.hpp"
#include "cluster/session.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace congtax;
  using namespace congtax::bindings;

  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const UnknownName& error) {
      const py::object raised = py::module_::import("congtax._base.errors")
                                    .attr("UnknownName")(error.what(), error.kind, error.name);
      PyErr_SetObject(py::type::handle_of(raised).ptr(), raised.ptr());
    } catch (const cluster::Misfit& error) {
      PyErr_SetString(py::module_::import("congtax._base.errors").attr("Misfit").ptr(),
                      error.what());
    } catch (const InputError& error) {
      const py::module_ errors = py::module_::import("congtax._base.errors");
      const py::object raised = error.resource == kNoIndex
                                    ? errors.attr("InputError")(error.what())
                                    : errors.attr("ResourceError")(error.what(), error.resource);
      PyErr_SetObject(py::type::handle_of(raised).ptr(), raised.ptr());
    }
  });
  py::class_<Run>(module, "Run")
      .def(py::init<double, Index, py::object, py::object>())
      .def("after", [](Run run, double seconds) {
        run.time_limit = std::max(run.time_limit - seconds, 0.0);
        return run;
      });
  module.attr("ASSERTIONS") = kAssertions;
  bind_costs(module);
  bind_model(module);
  bind_network(module);
  bind_cluster(module);
  bind_solving(module);
  bind_session(module);
  bind_cluster_session(module);
  bind_correlated(module);
  bind_learning(module);
  bind_text(module);
}
