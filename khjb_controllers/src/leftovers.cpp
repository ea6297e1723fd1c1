#include "leftovers.hpp"

#include <algorithm>
#include <filesystem>
#include <memory>
#include <set>

#include "rcl/arguments.h"
#include "rcl_yaml_param_parser/parser.h"
#include "rclcpp/parameter_map.hpp"
#include "rclcpp_lifecycle/lifecycle_node.hpp"

namespace khjb_controllers
{

namespace
{

using Table = std::unique_ptr<rcl_params_t, decltype(&rcl_yaml_node_struct_fini)>;

std::vector<std::string> files_of(const rcl_arguments_t & arguments)
{
  const auto allocator = rcl_get_default_allocator();
  const int count = rcl_arguments_get_param_files_count(&arguments);
  char ** names = nullptr;
  std::vector<std::string> files;
  if (count > 0 && rcl_arguments_get_param_files(&arguments, allocator, &names) == RCL_RET_OK) {
    for (int k = 0; k < count; ++k) {
      files.emplace_back(names[k]);
      allocator.deallocate(names[k], allocator.state);
    }
    allocator.deallocate(names, allocator.state);
  }
  return files;
}

bool same_file(const std::string & a, const std::string & b)
{
  std::error_code missing;
  return std::filesystem::equivalent(a, b, missing);
}

}  // namespace

std::vector<std::string> find_leftovers(rclcpp_lifecycle::LifecycleNode & node)
{
  const auto base = node.get_node_base_interface();
  const rcl_node_options_t & options = *rcl_node_get_options(base->get_rcl_node_handle());
  const auto ours = files_of(options.arguments);
  const auto managers = files_of(base->get_context()->get_rcl_context()->global_arguments);
  const auto shared = std::find_first_of(ours.begin(), ours.end(), managers.begin(), managers.end(), same_file);
  rcl_params_t * own = nullptr;
  if (
    !options.use_global_arguments || shared == ours.end() ||
    rcl_arguments_get_param_overrides(&options.arguments, &own) != RCL_RET_OK || !own) {
    return {};
  }
  const Table today(own, rcl_yaml_node_struct_fini);
  for (const auto & file : managers) {
    if (!rcl_parse_yaml_file(file.c_str(), today.get())) {  // It is gone, and may have had any of them.
      rcl_reset_error();
      return {};
    }
  }
  std::set<std::string> present;
  for (const auto & section : rclcpp::parameter_map_from(today.get(), base->get_fully_qualified_name())) {
    for (const auto & parameter : section.second) {
      present.insert(parameter.get_name());
    }
  }
  std::vector<std::string> leftovers;
  for (const auto & given : node.get_node_parameters_interface()->get_parameter_overrides()) {
    if (!present.count(given.first)) {
      leftovers.push_back(given.first);
    }
  }
  return leftovers;
}

}  // namespace khjb_controllers
