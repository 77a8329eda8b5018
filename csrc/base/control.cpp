#include "base/control.hpp"

namespace congtax {

constexpr double kPollSeconds = 0.05;  // Ctrl-C feels immediate, and the GIL is seldom taken

const char* name_of(Status status) {
  switch (status) {
    case Status::optimal:
      return "optimal";
    case Status::converged:
      return "converged";
    case Status::time_limit:
      return "time_limit";
    case Status::stopped:
      return "stopped";
    case Status::infeasible:
      return "infeasible";
    case Status::overloaded:
      return "overloaded";
    case Status::stalled:
      break;
  }
  return "stalled";
}

Control::Control(double time_limit, Hooks hooks)
    : time_limit_(time_limit), hooks_(std::move(hooks)) {}

double Control::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Control::halt(Status reason) {
  Status running = Status::converged;
  status_.compare_exchange_strong(running, reason);
}

void Control::run_hooks() {
  if (abandoned_) throw Abandoned{};
  if (std::this_thread::get_id() != owner_) return;
  if (hooks_.progress) {
    std::vector<Progress> due;
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      due.swap(waiting_);
    }
    for (const Progress& progress : due) {
      if (status_ != Status::stopped && hooks_.progress(progress)) halt(Status::stopped);
    }
  }
  if (hooks_.poll && elapsed() - last_poll_ > kPollSeconds) {
    hooks_.poll();
    last_poll_ = elapsed();
  }
}

bool Control::stopped() {
  run_hooks();
  if (time_limit_ < kInfinity && elapsed() + reserved_ >= time_limit_) halt(Status::time_limit);
  return status_ != Status::converged;
}

void Control::report(Progress progress) {
  if (!hooks_.progress) return;
  progress.value += offset_;
  {
    const std::lock_guard<std::mutex> lock(mutex_);
    waiting_.push_back(progress);
  }
  run_hooks();
}

}  // namespace congtax
