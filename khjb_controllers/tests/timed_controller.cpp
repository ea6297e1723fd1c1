// PolicyController, with a stopwatch round its update. When it is deactivated, it writes three doubles for each
// cycle to the file that KHJB_TIMES names: update's wall time, its thread's CPU time, and the cycle's length.
#include <array>
#include <cstdlib>
#include <ctime>
#include <fstream>

#include "pluginlib/class_list_macros.hpp"
#include "policy_controller.hpp"

namespace khjb_controllers
{

class TimedController : public PolicyController
{
public:
  controller_interface::return_type update(const rclcpp::Time & time, const rclcpp::Duration & period) override
  {
    const double cpu = seconds(CLOCK_THREAD_CPUTIME_ID), wall = seconds(CLOCK_MONOTONIC);
    const auto result = PolicyController::update(time, period);
    if (count_ < cycles_.size()) {
      cycles_[count_++] = {seconds(CLOCK_MONOTONIC) - wall, seconds(CLOCK_THREAD_CPUTIME_ID) - cpu, period.seconds()};
    }
    return result;
  }

  CallbackReturn on_deactivate(const rclcpp_lifecycle::State & state) override
  {
    const auto result = PolicyController::on_deactivate(state);
    std::ofstream file(std::getenv("KHJB_TIMES"), std::ios::binary);
    file.write(reinterpret_cast<const char *>(cycles_.data()), count_ * sizeof cycles_[0]);
    return result;
  }

private:
  static double seconds(clockid_t clock)
  {
    timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
  }

  std::vector<std::array<double, 3>> cycles_{4'000'000};  // an hour at 1 kHz, with every page touched
  size_t count_ = 0;
};

}  // namespace khjb_controllers

PLUGINLIB_EXPORT_CLASS(khjb_controllers::TimedController, controller_interface::ControllerInterface)
