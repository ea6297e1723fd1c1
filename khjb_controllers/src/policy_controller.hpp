#ifndef KHJB_CONTROLLERS__POLICY_CONTROLLER_HPP_
#define KHJB_CONTROLLERS__POLICY_CONTROLLER_HPP_

#include <khjb.h>

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "diagnostic_msgs/msg/diagnostic_array.hpp"
#include "distribution.hpp"
#include "khjb_msgs/msg/policy.hpp"
#include "limits.hpp"

namespace khjb_controllers
{

/// Connects a khjb_drive to ros2_control. All decisions are the library's.
class PolicyController : public PortableController
{
public:
  ~PolicyController() override;

  controller_interface::InterfaceConfiguration command_interface_configuration() const override;
  controller_interface::InterfaceConfiguration state_interface_configuration() const override;

  CallbackReturn on_init() override;
  CallbackReturn on_configure(const rclcpp_lifecycle::State &) override;
  CallbackReturn on_cleanup(const rclcpp_lifecycle::State &) override;
  CallbackReturn on_shutdown(const rclcpp_lifecycle::State &) override;
  CallbackReturn on_error(const rclcpp_lifecycle::State &) override;

  // The manager may call these three on its real-time thread.
  CallbackReturn on_activate(const rclcpp_lifecycle::State &) override;
  CallbackReturn on_deactivate(const rclcpp_lifecycle::State &) override;
  controller_interface::return_type update(const rclcpp::Time &, const rclcpp::Duration & period) override;

private:
  template <typename Method>
  auto guarded(Method method);
  bool open();
  void connect();
  void survey();
  rcl_interfaces::msg::SetParametersResult validate(const Parameters & parameters);
  void apply(const Parameters & parameters);
  void apply_proposed();
  void hear_policy(const khjb_msgs::msg::Policy & policy);
  void log_messages();
  void publish_status();
  bool write_efforts(unsigned int tries);
  void stop();
  void close();

  std::atomic<khjb_drive> drive_{0};

  // The executor's callbacks hold this, and do nothing once it is closed: one may be due as we are unloaded.
  struct Gate
  {
    std::recursive_mutex mutex;
    bool open = true;
  };
  std::shared_ptr<Gate> gate_ = std::make_shared<Gate>();
  Conflicts conflicts_;
  std::map<std::string, std::string> unapplied_;  // why the drive lacks a parameter that was accepted
  Parameters proposed_;                           // valid, where rclcpp does not say whether it went on to accept them
  std::atomic<bool> blocked_{false}, proposing_{false};

  // The first policy sets these four, once, and then named_.
  std::atomic<bool> named_{false};
  std::vector<std::string> state_names_, command_names_;
  std::vector<double> readings_, efforts_;

  // At shutdown the manager deactivates from another thread, and no effort may follow the safe one.
  // update() only tries this lock.
  std::mutex writing_;
  enum class Phase { kInactive, kWaiting, kRunning, kFailed } phase_ = Phase::kInactive;
  std::atomic<double> last_period_{0};

  std::shared_ptr<void> on_set_, after_set_;
  rclcpp::Subscription<khjb_msgs::msg::Policy>::SharedPtr policies_;
  rclcpp::Publisher<diagnostic_msgs::msg::DiagnosticArray>::SharedPtr diagnostics_;
  rclcpp::TimerBase::SharedPtr log_timer_, status_timer_, proposal_timer_;
};

}  // namespace khjb_controllers

#endif  // KHJB_CONTROLLERS__POLICY_CONTROLLER_HPP_
