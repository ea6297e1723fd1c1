// The library declares and checks its own settings. This makes ROS parameters of them.
#ifndef KHJB_CONTROLLERS__SETTINGS_HPP_
#define KHJB_CONTROLLERS__SETTINGS_HPP_

#include <khjb.h>

#include <string>
#include <vector>

#include "rclcpp/parameter.hpp"

namespace rclcpp_lifecycle
{
class LifecycleNode;
}

namespace khjb_controllers
{

/// The one parameter that is the plugin's own.
inline constexpr char kFromTopic[] = "policy_from_topic";
/// The manager's, though it stands in the plugin's section.
inline constexpr char kFallbacks[] = "fallback_controllers";

/// Declares a parameter for each setting. Their types are dynamic, so that 2, 2.0 and [2.0] all do.
void declare_settings(rclcpp_lifecycle::LifecycleNode & node);

/// Returns the settings, and what was given that nothing has declared: the library finds misspelt names.
std::vector<rclcpp::Parameter> starting_parameters(rclcpp_lifecycle::LifecycleNode & node);

std::vector<rclcpp::Parameter> only_settings(std::vector<rclcpp::Parameter> parameters);

/// Says whether these are the node's values. Of two with one name, the later counts.
bool are_held(const rclcpp_lifecycle::LifecycleNode & node, const std::vector<rclcpp::Parameter> & parameters);

/// Parameters as the library takes them.
class Settings
{
public:
  explicit Settings(const std::vector<rclcpp::Parameter> & parameters);
  Settings(const Settings &) = delete;

  const khjb_setting * data() const { return settings_.data(); }
  size_t size() const { return settings_.size(); }

private:
  std::vector<std::string> texts_;
  std::vector<khjb_setting> settings_;
};

}  // namespace khjb_controllers

#endif  // KHJB_CONTROLLERS__SETTINGS_HPP_
