// All that differs between the distributions of ROS 2, for the plugin and its test hardware.
#ifndef KHJB_CONTROLLERS__DISTRIBUTION_HPP_
#define KHJB_CONTROLLERS__DISTRIBUTION_HPP_

#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "controller_interface/controller_interface.hpp"
#include "rclcpp/version.h"

#define KHJB_HUMBLE (RCLCPP_VERSION_MAJOR < 17)

// A manager tells its controllers which limits it enforces from ros2_control 4.38 (Jazzy) and 5.7 (Kilted) on.
#if __has_include("controller_interface/version.h")
#include "controller_interface/version.h"
#endif
#define KHJB_LIMITS_ARE_GIVEN \
  (CONTROLLER_INTERFACE_VERSION_MAJOR > 5 || \
   (CONTROLLER_INTERFACE_VERSION_MAJOR == 5 && CONTROLLER_INTERFACE_VERSION_MINOR >= 7) || \
   (CONTROLLER_INTERFACE_VERSION_MAJOR == 4 && CONTROLLER_INTERFACE_VERSION_MINOR >= 38))

namespace khjb_controllers
{

using Parameters = std::vector<rclcpp::Parameter>;

/// Whether the manager deactivates a controller whose update fails, and starts its fallback_controllers.
inline constexpr bool kManagerHandlesFailure = !KHJB_HUMBLE;

/// A controller with the same means on each distribution.
class PortableController : public controller_interface::ControllerInterface
{
#if KHJB_HUMBLE
public:
  // Humble would declare every name in the file, and accept any other: a misspelt limit would pass unseen.
  controller_interface::return_type init(
    const std::string & name, const std::string & space, const rclcpp::NodeOptions & given) override
  {
    auto options = given;
    options.allow_undeclared_parameters(false).automatically_declare_parameters_from_overrides(false);
    return ControllerInterface::init(name, space, options);
  }

protected:
  double read(size_t i) const { return state_interfaces_[i].get_value(); }

  bool write(size_t j, double effort, unsigned int)
  {
    command_interfaces_[j].set_value(effort);
    return true;
  }

  std::shared_ptr<void> after_set(std::function<void(const Parameters &)>) { return nullptr; }
#else
protected:
  double read(size_t i) const
  {
    return state_interfaces_[i].get_optional().value_or(std::numeric_limits<double>::quiet_NaN());
  }

  bool write(size_t j, double effort, unsigned int tries) { return command_interfaces_[j].set_value(effort, tries); }

  /// Calls back with parameters that were accepted, while the handle lives. It is null where rclcpp cannot.
  std::shared_ptr<void> after_set(std::function<void(const Parameters &)> callback)
  {
    return get_node()->add_post_set_parameters_callback(callback);
  }
#endif
};

}  // namespace khjb_controllers

#endif  // KHJB_CONTROLLERS__DISTRIBUTION_HPP_
