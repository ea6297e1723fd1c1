// Humble's controllers also get the parameters that the manager read when it started, however old those are.
#ifndef KHJB_CONTROLLERS__LEFTOVERS_HPP_
#define KHJB_CONTROLLERS__LEFTOVERS_HPP_

#include <string>
#include <vector>

namespace rclcpp_lifecycle
{
class LifecycleNode;
}

namespace khjb_controllers
{

/// Names the parameters that still apply, though they are gone from a file that the node shares with the manager.
std::vector<std::string> find_leftovers(rclcpp_lifecycle::LifecycleNode & node);

}  // namespace khjb_controllers

#endif  // KHJB_CONTROLLERS__LEFTOVERS_HPP_
